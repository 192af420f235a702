package org.ringlet.gateway.collector;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.CommandRecord;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.store.Event;
import org.ringlet.node.api.Address;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;

/** Turns the difference between two moments into events that an operator would want to read. */
final class Timeline {
  /** The kind of the events that say who did what. */
  static final String ACTION = "action";

  private Timeline() {}

  /** {@code who} is known only for a command that came through this collector. */
  static Event ofCommand(CommandRecord record, Optional<String> who, Snapshot names) {
    String what =
        record.group() == null
            ? "was sent " + record.command()
            : "sent " + record.command() + " to the group " + record.group();
    String source = who.map(name -> " by " + name).orElse(" over " + record.route());
    return new Event(
        record.time(),
        record.address(),
        names.name(record.address()),
        ACTION,
        Spelling.printable(what + source));
  }

  /** Link qualities drift all the time, so only who is linked to whom counts as a change. */
  static boolean placeChanged(@Nullable StateMessage before, StateMessage after) {
    return before == null
        || !before.ring().equals(after.ring())
        || !before.uplink().equals(after.uplink())
        || before.neighbours().size() != after.neighbours().size()
        || !before.neighbours().stream().allMatch(each -> after.lists(each.address()));
  }

  static void ofState(
      @Nullable StateMessage before, StateMessage after, Snapshot names, List<Event> events) {
    BiConsumer<String, String> add =
        (kind, text) ->
            events.add(new Event(after.time(), after.address(), after.name(), kind, text));
    Address original = after.duplicateOf();
    if (original != null && (before == null || before.duplicateOf() == null)) {
      add.accept(
          "duplicate",
          "has the same address as " + names.name(original) + ", and uses another for now");
    }
    // A leaf that sleeps starts, and chooses a host, at every wake.
    if (before == null || after.sleeps()) {
      return;
    }
    if (before.boot() != after.boot()) {
      add.accept("restart", "restarted");
      return;
    }
    for (StateMessage.Neighbour each : before.neighbours()) {
      if (after.leaf() == null && !after.lists(each.address())) {
        add.accept("link_lost", "lost its link to " + names.name(each.address()));
      }
    }
    Address parent = after.uplink().parent();
    if (parent != null && !parent.equals(before.uplink().parent())) {
      add.accept("rerouted", "now sends its readings to " + names.name(parent));
    }
  }

  static void ofReading(@Nullable ReadingMessage before, ReadingMessage after, List<Event> events) {
    BiConsumer<String, String> add =
        (kind, text) ->
            events.add(new Event(after.time(), after.address(), after.name(), kind, text));
    if (after.fault() != null) {
      // A leaf says so again at every wake.
      if (before == null || !after.fault().equals(before.fault())) {
        add.accept("fault", "reports a fault of " + after.device() + ": " + after.fault());
      }
    } else if (before != null && before.fault() != null) {
      add.accept("recovered", "reports that " + after.device() + " works again");
    } else if (before != null && after.output() && !before.values().equals(after.values())) {
      after
          .values()
          .values()
          .forEach(
              value ->
                  add.accept("output", "set " + after.device() + " to " + Numbers.format(value)));
    }
  }

  static Event ofStatus(NodeView.Status before, NodeView node, Instant now) {
    String text =
        !node.online()
            ? "went offline: " + node.reason()
            : before == NodeView.Status.OFFLINE ? "is back online" : "joined";
    return new Event(now, node.address(), node.name(), node.status().label(), text);
  }
}
