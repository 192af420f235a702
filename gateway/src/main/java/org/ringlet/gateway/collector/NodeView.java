package org.ringlet.gateway.collector;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonValue;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Place;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Trust;
import org.ringlet.node.api.Address;

/**
 * All that is known of one node at one moment.
 *
 * @param reason why it is not online; empty if it is
 * @param heard when its last report or reading reached a gateway
 * @param devices the last reading of each sensor and output
 * @param airtimeShare of the time, over its last reports that span an hour; null before that
 * @param delivery the share of its recent readings that have arrived
 * @param usualMarginDb the usual margin of the link to its parent, while that link is well below it
 * @param recentRefusals those of its counts of refusals that have grown within a day
 */
public record NodeView(
    Address address,
    String name,
    @Nullable Place position,
    Status status,
    String reason,
    @Nullable Instant heard,
    @Nullable StateMessage state,
    List<ReadingMessage> devices,
    @Nullable Double airtimeShare,
    @Nullable Double delivery,
    @JsonIgnore @Nullable Integer usualMarginDb,
    @JsonIgnore Map<String, Long> recentRefusals) {

  /** Ample for the first readings after a start to catch up with the node's report. */
  private static final Duration FIRST_READINGS = Duration.ofMinutes(2);

  /**
   * Without those that the node no longer has. Every device sends a reading or a fault when its
   * node starts, so one that has been silent since then was removed, or has stopped failing.
   */
  List<ReadingMessage> presentDevices(Instant now) {
    if (state == null || state.outbox() > 0) {
      return devices;
    }
    Instant started = state.time().minusSeconds(state.uptimeS());
    return now.isBefore(started.plus(FIRST_READINGS))
        ? devices
        : devices.stream()
            .filter(last -> last.isOfBoot(state.boot()) || !last.time().isBefore(started))
            .toList();
  }

  public enum Status {
    ONLINE,
    OFFLINE,
    /** It is configured, or others speak of it, but nothing has come from it. */
    UNKNOWN;

    @JsonValue
    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** One that has no readings and no figures. */
  static NodeView bare(
      Address address,
      String name,
      @Nullable Place position,
      Status status,
      String reason,
      @Nullable StateMessage state) {
    return new NodeView(
        address, name, position, status, reason, null, state, List.of(), null, null, null,
        Map.of());
  }

  boolean online() {
    return status == Status.ONLINE;
  }

  boolean gateway() {
    return state != null && state.gateway();
  }

  public Optional<String> version() {
    return Optional.ofNullable(state).map(StateMessage::version);
  }

  Optional<StateMessage.Neighbour> parentLink() {
    return Optional.ofNullable(state).flatMap(StateMessage::parentLink);
  }

  Optional<Trust> trust() {
    return Optional.ofNullable(state).map(StateMessage::trust);
  }

  boolean hasIdentity() {
    return trust().filter(Trust::identity).isPresent();
  }

  boolean leaf() {
    return state != null && state.leaf() != null;
  }

  /** True between the wakes of a leaf that is not overdue; absent from the JSON otherwise. */
  @JsonProperty
  @JsonInclude(JsonInclude.Include.NON_DEFAULT)
  public boolean asleep() {
    return online() && state != null && state.sleeps();
  }

  List<StateMessage.Neighbour> neighbours() {
    return state == null ? List.of() : state.neighbours();
  }

  /**
   * Whether this node has reported since that one did, and no longer lists it. A host never lists
   * its leaves.
   */
  boolean hasDropped(NodeView other) {
    return state != null
        && other.state != null
        && !other.leaf()
        && !state.lists(other.address)
        && !state.time().isBefore(other.state.time());
  }

  NodeView offline(String why) {
    return new NodeView(
        address,
        name,
        position,
        Status.OFFLINE,
        why,
        heard,
        state,
        devices,
        airtimeShare,
        delivery,
        usualMarginDb,
        recentRefusals);
  }
}
