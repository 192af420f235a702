package org.ringlet.node.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.node.text.Spelling;

/**
 * What a node tells a gateway about one of its devices, as the payload of a reading.
 *
 * @param fault why the device gave no measurements; empty if it did
 */
public record Sample(Kind kind, String device, List<Measurement> measurements, String fault) {
  /** Numbered on the air, so it may only grow at its end. */
  public enum Kind {
    SENSOR,
    OUTPUT
  }

  public static final int MAX_MEASUREMENTS = 16;

  /** The device under whose name a node reports on its own storage. */
  public static final String STORAGE = "ringlet.storage";

  private static final Pattern DEVICE = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_.-]{0,31}");
  private static final int VERSION = 1;
  private static final int FAULT = 8;
  private static final int MAX_FAULT_CHARS = 80;
  private static final int MAX_DECIMALS = 6;
  private static final int AS_DOUBLE = 7;
  private static final int SPELT_OUT = 0;

  private record Quantity(String name, String unit) {}

  /** These take no bytes of their own. Numbered on the air from 1; at most 31. */
  private static final List<Quantity> COMMON =
      List.of(
          new Quantity("value", ""),
          new Quantity("state", ""),
          new Quantity("temperature", "Cel"),
          new Quantity("humidity", "%RH"),
          new Quantity("pressure", "Pa"),
          new Quantity("voltage", "V"),
          new Quantity("current", "A"),
          new Quantity("power", "W"),
          new Quantity("illuminance", "lx"),
          new Quantity("moisture", "%"),
          new Quantity("level", "m"),
          new Quantity("battery", "%EL"));

  public Sample {
    requireDeviceName(device);
    measurements = List.copyOf(measurements);
    if (measurements.isEmpty() == fault.isEmpty()
        || measurements.size() > MAX_MEASUREMENTS
        || measurements.stream().map(Measurement::name).distinct().count() < measurements.size()) {
      throw new IllegalArgumentException(
          "a sample has 1 to " + MAX_MEASUREMENTS + " measurements, with different names");
    }
    fault = fault.substring(0, Math.min(fault.length(), MAX_FAULT_CHARS));
  }

  /** A device's name goes into CoAP paths and every reading, so it is short and plain. */
  public static String requireDeviceName(String name) {
    if (!DEVICE.matcher(name).matches()) {
      throw new IllegalArgumentException(
          "a sensor's or output's name is up to 32 letters, digits, '-', '_' and '.', not "
              + Spelling.quote(name));
    }
    return name;
  }

  /** Throws {@link MalformedException} for anything that is not a sample of a known version. */
  public static Sample parse(byte[] bytes) {
    WireReader in = new WireReader(bytes);
    int head = in.u8();
    WireReader.require(head >>> 4 == VERSION, "unknown version of sample");
    Kind kind = WireReader.choice(Kind.values(), head & (FAULT - 1));
    String device = readText(in);
    try {
      if ((head & FAULT) != 0) {
        return new Sample(kind, device, List.of(), readText(in));
      }
      List<Measurement> measurements = new ArrayList<>();
      while (in.remaining() > 0) {
        measurements.add(readMeasurement(in));
      }
      return new Sample(kind, device, measurements, "");
    } catch (IllegalArgumentException e) {
      throw new MalformedException(String.valueOf(e.getMessage()));
    }
  }

  private static Measurement readMeasurement(WireReader in) {
    int head = in.u8();
    int number = head >>> 3;
    WireReader.require(number <= COMMON.size(), "unknown quantity");
    Quantity quantity =
        number == SPELT_OUT ? new Quantity(readText(in), readText(in)) : COMMON.get(number - 1);
    int decimals = head & AS_DOUBLE;
    if (decimals == AS_DOUBLE) {
      return new Measurement(quantity.name, Double.longBitsToDouble(in.i64()), quantity.unit);
    }
    int zigzag = in.varint();
    return new Measurement(
        quantity.name, ((zigzag >>> 1) ^ -(zigzag & 1)) / Math.pow(10, decimals), quantity.unit);
  }

  private static String readText(WireReader in) {
    return new String(in.bytes(in.u8()), UTF_8);
  }

  public byte[] toBytes() {
    WireWriter out =
        new WireWriter().u8((VERSION << 4) | (fault.isEmpty() ? 0 : FAULT) | kind.ordinal());
    write(device, out);
    if (!fault.isEmpty()) {
      write(fault, out);
    }
    measurements.forEach(each -> write(each, out));
    return out.toBytes();
  }

  private static void write(Measurement measurement, WireWriter out) {
    int number = COMMON.indexOf(new Quantity(measurement.name(), measurement.unit())) + 1;
    int decimals = decimals(measurement.value());
    out.u8((number << 3) | decimals);
    if (number == SPELT_OUT) {
      write(measurement.name(), out);
      write(measurement.unit(), out);
    }
    if (decimals == AS_DOUBLE) {
      out.i64(Double.doubleToLongBits(measurement.value()));
    } else {
      int scaled = (int) Math.rint(measurement.value() * Math.pow(10, decimals));
      out.varint((scaled << 1) ^ (scaled >> 31));
    }
  }

  /** The fewest decimals that give the value back exactly. */
  private static int decimals(double value) {
    for (int decimals = 0; decimals <= MAX_DECIMALS; decimals++) {
      double scale = Math.pow(10, decimals);
      double scaled = Math.rint(value * scale);
      if (Math.abs(scaled) < 1 << 30 && scaled / scale == value) {
        return decimals;
      }
    }
    return AS_DOUBLE;
  }

  private static void write(String text, WireWriter out) {
    byte[] bytes = text.getBytes(UTF_8);
    out.u8(bytes.length).bytes(bytes);
  }
}
