package org.ringlet.hal.builtin;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.device.SensorProvider;
import org.ringlet.hal.device.SettingException;
import org.ringlet.hal.device.Settings;

/** A 1-Wire thermometer. It is looked for at every sample, since probes come and go. */
public final class Ds18b20Provider implements SensorProvider {
  private static final Pattern SAMPLE = Pattern.compile("YES\\R.*t=(-?\\d{1,6})$");
  private static final int POWER_UP_VALUE = 85_000;

  private final Path devices;

  public Ds18b20Provider() {
    this(Sysfs.ROOT);
  }

  Ds18b20Provider(Path sysfs) {
    this.devices = sysfs.resolve("bus/w1/devices");
  }

  @Override
  public String type() {
    return "ds18b20";
  }

  @Override
  public Set<String> keys() {
    return Set.of("id");
  }

  @Override
  public Opener<Sensor> configure(Settings settings) {
    Optional<String> id = settings.find("id").map(text -> text.strip().toLowerCase(Locale.ROOT));
    if (id.isPresent() && !id.get().matches("28-[0-9a-f]{12}")) {
      throw new SettingException("id", "must look like 28-0316a2795b1c, as in " + devices);
    }
    return () -> () -> read(id.orElse("28-*"));
  }

  private List<Measurement> read(String glob) throws IOException {
    List<Path> probes = Sysfs.list(devices, glob);
    if (probes.isEmpty()) {
      throw new IOException(
          "there is no "
              + glob
              + " in "
              + devices
              + ": turn 1-Wire on with raspi-config, and check the wiring");
    }
    if (probes.size() > 1) {
      throw new IOException(
          "there are several DS18B20s: set id to one of "
              + probes.stream().map(Path::getFileName).toList());
    }
    String text = Sysfs.text(probes.get(0).resolve("w1_slave"));
    Matcher sample = SAMPLE.matcher(text);
    // A data line held low reads as all zeros, and their checksum is right.
    if (!sample.find() || text.startsWith("00 00 00 00 00 00 00 00")) {
      throw new IOException(
          "the DS18B20's sample is garbled: check its wiring and pull-up resistor");
    }
    int millidegrees = Integer.parseInt(sample.group(1));
    if (millidegrees == POWER_UP_VALUE) {
      throw new IOException("the DS18B20 gave its power-up value of 85 degrees: check its supply");
    }
    return List.of(new Measurement("temperature", millidegrees / 1000.0, "Cel"));
  }
}
