package org.ringlet.hal.builtin;

import java.util.List;
import java.util.Set;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.device.SensorProvider;
import org.ringlet.hal.device.Settings;

/** The heap that the node is using. Every computer can measure it, so a desk test has readings. */
public final class MemoryProvider implements SensorProvider {
  @Override
  public String type() {
    return "memory";
  }

  @Override
  public Set<String> keys() {
    return Set.of();
  }

  @Override
  public Opener<Sensor> configure(Settings settings) {
    Runtime java = Runtime.getRuntime();
    return () ->
        () ->
            List.of(
                new Measurement(
                    "used", (double) ((java.totalMemory() - java.freeMemory()) >> 10), "KiB"));
  }
}
