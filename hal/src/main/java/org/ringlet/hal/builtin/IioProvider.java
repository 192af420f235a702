package org.ringlet.hal.builtin;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.device.SensorProvider;
import org.ringlet.hal.device.Settings;

/** Any sensor that has an Industrial I/O driver in the kernel. */
public final class IioProvider implements SensorProvider {
  /** The kernel's value times the factor is in the SenML unit. */
  private record Quantity(String name, double factor, String unit) {}

  private static final Map<String, Quantity> QUANTITIES =
      Map.of(
          "temp", new Quantity("temperature", 1e-3, "Cel"),
          "pressure", new Quantity("pressure", 1e3, "Pa"),
          "humidityrelative", new Quantity("humidity", 1e-3, "%RH"),
          "voltage", new Quantity("voltage", 1e-3, "V"),
          "current", new Quantity("current", 1e-3, "A"),
          "power", new Quantity("power", 1e-3, "W"),
          "illuminance", new Quantity("illuminance", 1, "lx"),
          "distance", new Quantity("distance", 1, "m"),
          "resistance", new Quantity("resistance", 1, "Ohm"),
          "accel", new Quantity("acceleration", 1, "m/s2"));

  /**
   * A type, then an index or modifier, as in {@code in_voltage0_raw} and {@code in_accel_x_raw}.
   */
  private static final Pattern CHANNEL =
      Pattern.compile("in_([a-z]+)(\\d{0,3}(?:_[xyz]|_ambient|_object)?)_(?:input|raw)");

  private final Path devices;

  public IioProvider() {
    this(Sysfs.ROOT);
  }

  IioProvider(Path sysfs) {
    this.devices = sysfs.resolve("bus/iio/devices");
  }

  @Override
  public String type() {
    return "iio";
  }

  @Override
  public Set<String> keys() {
    return Set.of("device", "channel");
  }

  @Override
  public Opener<Sensor> configure(Settings settings) {
    String device = settings.text("device");
    Optional<String> channel = settings.find("channel");
    return () -> () -> read(find(device), channel);
  }

  /** Looked for at every sample, since the kernel numbers devices in the order they appear. */
  private Path find(String device) throws IOException {
    List<Path> matches = new ArrayList<>();
    List<String> present = new ArrayList<>();
    for (Path directory : Sysfs.list(devices, "iio:device*")) {
      Path nameFile = directory.resolve("name");
      String name = Files.exists(nameFile) ? Sysfs.text(nameFile) : "unnamed";
      String number = String.valueOf(directory.getFileName());
      present.add(number + " (" + name + ")");
      if (device.equalsIgnoreCase(name) || device.equals(number)) {
        matches.add(directory);
      }
    }
    if (matches.size() != 1) {
      throw new IOException(
          "%d IIO devices are called %s; those present are %s"
              .formatted(matches.size(), device, present));
    }
    return matches.get(0);
  }

  private static List<Measurement> read(Path device, Optional<String> wanted) throws IOException {
    Map<String, Measurement> sample = new LinkedHashMap<>();
    for (Path file : Sysfs.list(device, "in_*")) {
      Matcher channel = CHANNEL.matcher(String.valueOf(file.getFileName()));
      Quantity quantity = channel.matches() ? QUANTITIES.get(channel.group(1)) : null;
      if (quantity != null) {
        String name = quantity.name() + channel.group(2);
        if (wanted.map(name::equalsIgnoreCase).orElse(true) && !sample.containsKey(name)) {
          double value = value(device, channel.group(1), channel.group(2)) * quantity.factor();
          sample.put(name, new Measurement(name, value, quantity.unit()));
        }
      }
    }
    if (sample.isEmpty()) {
      throw new IOException(
          device
              + " has no channel "
              + wanted.map(name -> "called " + name).orElse("of a known kind"));
    }
    return List.copyOf(sample.values());
  }

  private static double value(Path device, String type, String index) throws IOException {
    Path processed = device.resolve("in_" + type + index + "_input");
    if (Files.exists(processed)) {
      return Sysfs.number(processed);
    }
    double raw = Sysfs.number(device.resolve("in_" + type + index + "_raw"));
    Path offset = attribute(device, type, index, "_offset");
    return (raw + (Files.exists(offset) ? Sysfs.number(offset) : 0))
        * Sysfs.number(attribute(device, type, index, "_scale"));
  }

  /** A channel's own attribute, or else the one that all of its type share. */
  private static Path attribute(Path device, String type, String index, String suffix) {
    Path own = device.resolve("in_" + type + index + suffix);
    return Files.exists(own) ? own : device.resolve("in_" + type + suffix);
  }
}
