package org.ringlet.hal.builtin;

import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.device.SensorProvider;
import org.ringlet.hal.device.Settings;

/** The temperature of one of the kernel's thermal zones; on a Pi, zone 0 is the processor. */
public final class CpuTemperatureProvider implements SensorProvider {
  private final Path sysfs;

  public CpuTemperatureProvider() {
    this(Sysfs.ROOT);
  }

  CpuTemperatureProvider(Path sysfs) {
    this.sysfs = sysfs;
  }

  @Override
  public String type() {
    return "cpu-temperature";
  }

  @Override
  public Set<String> keys() {
    return Set.of("zone");
  }

  @Override
  public Opener<Sensor> configure(Settings settings) {
    Path file =
        sysfs.resolve("class/thermal/thermal_zone" + settings.integer("zone", 0, 255, 0) + "/temp");
    return () -> () -> List.of(new Measurement("temperature", Sysfs.number(file) / 1000, "Cel"));
  }
}
