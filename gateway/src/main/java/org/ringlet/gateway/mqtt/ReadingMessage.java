package org.ringlet.gateway.mqtt;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Directory;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.service.Sample;

/**
 * One sample of one device. It may be published more than once, always with the same id.
 *
 * @param id the source's address, stream and sequence
 * @param time when it was taken, by the gateway's clock
 * @param timeUncertain the node restarted in between, or the gateway's clock is in doubt
 * @param units for those values that have one
 * @param fault why the device gave no values
 * @param data an application's own bytes, in base64
 * @param clock names the setting of the gateway's clock that gave the time
 * @param sealed whether it is certain to be from its node, unchanged; absent in release 0.1.0
 */
public record ReadingMessage(
    int v,
    String id,
    Address address,
    String name,
    Address via,
    String device,
    boolean output,
    Instant time,
    boolean timeUncertain,
    Map<String, Double> values,
    Map<String, String> units,
    @Nullable String fault,
    @Nullable String data,
    @Nullable String clock,
    @Nullable Boolean sealed)
    implements Spooled {

  private static final int MAX_KEY_CHARS = 64;

  public ReadingMessage {
    Json.require(v == Json.VERSION, "version");
    Json.require(address != null && via != null && time != null, "address, via or time");
    Json.requireText(id, MAX_KEY_CHARS, "id");
    Json.require(clock == null || clock.length() <= MAX_KEY_CHARS, "clock");
    Json.requireText(name, Directory.MAX_NAME_CHARS, "name");
    Json.requireText(device, MAX_KEY_CHARS, "device");
    Json.require(values != null && values.size() <= Sample.MAX_MEASUREMENTS, "values");
    Json.require(units != null && values.keySet().containsAll(units.keySet()), "units");
    values.forEach(
        (quantity, value) -> {
          Json.requireText(quantity, MAX_KEY_CHARS, "quantity");
          Json.require(value != null && Double.isFinite(value), "value");
        });
    units.values().forEach(unit -> Json.requireText(unit, MAX_KEY_CHARS, "unit"));
    Json.require(values.isEmpty() == (fault != null || data != null), "values, fault or data");
    Json.require(
        (fault == null || fault.length() <= 255)
            && (data == null || data.length() <= 2 * Mesh.MAX_PAYLOAD_BYTES),
        "fault or data");
  }

  /** Throws {@link MalformedException} if a reading for the sensors' port holds no sample. */
  public static ReadingMessage of(Reading reading, Address via, Instant now, Directory directory) {
    Datagram datagram = reading.datagram();
    Sample sample = datagram.port() == Ports.SENSOR ? Sample.parse(datagram.payload()) : null;
    Map<String, Double> values = new LinkedHashMap<>();
    Map<String, String> units = new LinkedHashMap<>();
    for (Measurement each : sample == null ? List.<Measurement>of() : sample.measurements()) {
      values.put(each.name(), each.value());
      if (!each.unit().isEmpty()) {
        units.put(each.name(), each.unit());
      }
    }
    return new ReadingMessage(
        Json.VERSION,
        "%s-%08x-%s"
            .formatted(
                datagram.source(), reading.stream(), Integer.toUnsignedString(reading.sequence())),
        datagram.source(),
        directory.name(datagram.source()),
        via,
        sample == null ? "port-" + datagram.port() : sample.device(),
        sample != null && sample.kind() == Sample.Kind.OUTPUT,
        now.minus(reading.age()).truncatedTo(ChronoUnit.MILLIS),
        reading.ageUncertain(),
        values,
        units,
        sample == null || sample.fault().isEmpty() ? null : sample.fault(),
        sample == null ? Base64.getEncoder().encodeToString(datagram.payload()) : null,
        null,
        datagram.isProven());
  }

  public ReadingMessage datedBy(String setting, boolean inDoubt) {
    return new ReadingMessage(
        v,
        id,
        address,
        name,
        via,
        device,
        output,
        time,
        timeUncertain || inDoubt,
        values,
        units,
        fault,
        data,
        setting,
        sealed);
  }

  /** Another reading of the same device, which differs in nothing but these. */
  public ReadingMessage succeededBy(
      String laterId, Instant laterTime, boolean uncertain, Map<String, Double> laterValues) {
    return new ReadingMessage(
        v,
        laterId,
        address,
        name,
        via,
        device,
        output,
        laterTime,
        uncertain,
        laterValues,
        units,
        fault,
        data,
        clock,
        sealed);
  }

  /** Stands for the start of its node after which it was taken. */
  public String stream() {
    return id.substring(0, id.lastIndexOf('-') + 1);
  }

  /** Whether it was taken in the boot that a report names. Never so in release 0.1.0. */
  public boolean isOfBoot(int boot) {
    return stream().endsWith("-" + HexFormat.of().toHexDigits(boot) + "-");
  }

  /** Its place among its node's readings. Empty if the id is not one that a bridge makes. */
  public OptionalLong sequence() {
    try {
      return OptionalLong.of(
          Integer.toUnsignedLong(Integer.parseUnsignedInt(id.substring(stream().length()))));
    } catch (NumberFormatException e) {
      return OptionalLong.empty();
    }
  }

  /** A node's sequence goes on from stream to stream, as far as its card has kept it. */
  public boolean hasHigherSequence(ReadingMessage other) {
    // The sequences are decimals without leading zeros.
    String own = id.substring(stream().length());
    String others = other.id.substring(other.stream().length());
    return own.length() == others.length()
        ? own.compareTo(others) > 0
        : own.length() > others.length();
  }

  /**
   * Whether it was taken after another of its node. Empty unless they share their stream, or the
   * setting of the clock that dated them.
   */
  public Optional<Boolean> follows(ReadingMessage other) {
    if (!stream().isEmpty() && stream().equals(other.stream())) {
      return Optional.of(hasHigherSequence(other));
    }
    return clock != null && clock.equals(other.clock)
        ? Optional.of(!time.isBefore(other.time))
        : Optional.empty();
  }
}
