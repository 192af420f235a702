package org.ringlet.hal.device;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeviceTypesTest {
  private static final ClassLoader BUILT_IN = DeviceTypesTest.class.getClassLoader();

  @TempDir Path jar;

  public static class Tank implements SensorProvider {
    @Override
    public String type() {
      return "tank";
    }

    @Override
    public Set<String> keys() {
      return Set.of("depth_cm");
    }

    @Override
    public Opener<Sensor> configure(Settings settings) {
      int depthCm = settings.integer("depth_cm", 1, 1000);
      return () -> () -> List.of(new Measurement("level", depthCm / 100.0, "m"));
    }
  }

  public static final class RivalTank extends Tank {}

  @Test
  void aUsersSensorIsFound() throws IOException {
    assertEquals(
        List.of(new Measurement("level", 1.5, "m")),
        offering(Tank.class.getName()).configure("Tank", Map.of("depth_cm", 150L)).open().read());
  }

  @Test
  void aBrokenOrClashingJarIsNamed() {
    assertTrue(
        assertThrows(IOException.class, () -> offering("com.example.Missing"))
            .getMessage()
            .contains("com.example.Missing"));
    assertTrue(
        assertThrows(
                IOException.class, () -> offering(Tank.class.getName(), RivalTank.class.getName()))
            .getMessage()
            .contains("offer the type tank"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "bme680|bus|1|type|bme280, cpu-temperature, ds18b20, gpio, iio, memory",
        "bme280|adress|1|adress|address, bus",
        "bme280|address|76|address|0x76 or 0x77",
        "gpio|pull|up|pin|is missing",
        "gpio|pin|28|pin|2 to 27",
        "gpio|pin|4.5|pin|whole number",
        "ds18b20|id|*|id|must look like"
      })
  void aWrongSettingNamesItsKey(String type, String key, String value, String blamed, String reason)
      throws IOException {
    DeviceTypes<Sensor> sensors = DeviceTypes.sensors(BUILT_IN);
    SettingException refusal =
        assertThrows(SettingException.class, () -> sensors.configure(type, Map.of(key, value)));
    assertEquals(blamed, refusal.key());
    assertTrue(refusal.getMessage().contains(reason), refusal.getMessage());
  }

  @Test
  void outputsAreCheckedWithoutHardware() throws IOException {
    DeviceTypes<Output> outputs = DeviceTypes.outputs(BUILT_IN);
    assertNotNull(outputs.configure("gpio", Map.of("pin", "0x11")));
    assertEquals(
        "safe",
        assertThrows(
                SettingException.class,
                () -> outputs.configure("gpio", Map.of("pin", 17, "safe", "maybe")))
            .key());
  }

  @Test
  void aMeasurementIsFiniteAndPlainlyNamed() {
    assertThrows(IllegalArgumentException.class, () -> new Measurement("level", Double.NaN, "m"));
    assertThrows(IllegalArgumentException.class, () -> new Measurement("a/b", 1, "m"));
    assertThrows(IllegalArgumentException.class, () -> new Measurement("level", 1, "<m>"));
  }

  private DeviceTypes<Sensor> offering(String... classes) throws IOException {
    Files.write(
        Files.createDirectories(jar.resolve("META-INF/services"))
            .resolve(SensorProvider.class.getName()),
        List.of(classes));
    try (URLClassLoader loader = new URLClassLoader(new URL[] {jar.toUri().toURL()}, BUILT_IN)) {
      return DeviceTypes.sensors(loader);
    }
  }
}
