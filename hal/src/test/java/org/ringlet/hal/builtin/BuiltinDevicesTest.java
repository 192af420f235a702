package org.ringlet.hal.builtin;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.hal.bus.Board;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Output;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.device.SensorProvider;
import org.ringlet.hal.device.Settings;

class BuiltinDevicesTest {
  private static final String PROBE = "bus/w1/devices/28-0316a2795b1c/w1_slave";

  private final FakeBoard board = new FakeBoard();
  @TempDir Path sysfs;

  @Test
  void bme280GivesThePublishedResults() throws IOException {
    List<Measurement> sample = read(new Bme280Provider(board), Map.of());
    assertEquals(
        List.of("temperature Cel", "pressure Pa", "humidity %RH"),
        sample.stream().map(m -> m.name() + " " + m.unit()).toList());
    assertEquals(23.72, sample.get(0).value());
    assertEquals(100_942.70, sample.get(1).value(), 0.5);
    assertEquals(65.306, sample.get(2).value(), 0.005);
  }

  @Test
  void aBmp280HasNoHumidity() throws IOException {
    board.bme280.load(0xd0, "58");
    assertEquals(
        List.of("temperature", "pressure"),
        read(new Bme280Provider(board), Map.of()).stream().map(Measurement::name).toList());
  }

  @ParameterizedTest
  @CsvSource({"0xd0,55,no BME280", "0xf3,08,does not finish", "0x8e,0000,calibration"})
  void aBrokenBme280GivesNoSample(int register, String hex, String reason) {
    board.bme280.load(register, hex);
    assertFails(new Bme280Provider(board), Map.of(), reason);
  }

  @Test
  void ds18b20ReadsTheOnlyProbeOrTheNamedOne() throws IOException {
    Ds18b20Provider provider = new Ds18b20Provider(sysfs);
    assertFails(provider, Map.of(), "turn 1-Wire on");
    write(PROBE, "72 01 4b 46 7f ff 0e 10 57 : crc=57 YES\n72 01 4b 46 7f ff 0e 10 57 t=23125");
    assertEquals(List.of(new Measurement("temperature", 23.125, "Cel")), read(provider, Map.of()));
    write("bus/w1/devices/28-00000000000a/w1_slave", "5e ff : crc=6a YES\n5e ff t=-10125");
    assertFails(provider, Map.of(), "28-00000000000a, 28-0316a2795b1c");
    assertEquals(-10.125, read(provider, Map.of("id", "28-00000000000A")).get(0).value());
  }

  @ParameterizedTest
  @CsvSource({
    "72 01,NO,23125,garbled",
    "50 05,YES,85000,power-up",
    "00 00 00 00 00 00 00 00 00,YES,0,garbled"
  })
  void ds18b20RefusesFalseSamples(String bytes, String check, int value, String reason)
      throws IOException {
    write(PROBE, bytes + " : crc=00 " + check + "\n" + bytes + " t=" + value);
    assertFails(new Ds18b20Provider(sysfs), Map.of(), reason);
  }

  @Test
  void iioConvertsProcessedAndRawChannels() throws IOException {
    for (String file :
        List.of(
            "name=combo",
            "in_temp_input=21500",
            "in_temp_raw=7",
            "in_pressure_input=100.5",
            "in_voltage0_raw=100",
            "in_voltage0_offset=-20",
            "in_voltage_scale=2.5",
            "in_voltage1_raw=100",
            "in_voltage1_scale=10",
            "in_magn_x_raw=1")) {
      write(
          "bus/iio/devices/iio:device3/" + file.substring(0, file.indexOf('=')),
          file.substring(file.indexOf('=') + 1));
    }
    IioProvider provider = new IioProvider(sysfs);
    assertEquals(
        List.of(
            new Measurement("pressure", 100_500, "Pa"),
            new Measurement("temperature", 21.5, "Cel"),
            new Measurement("voltage0", 0.2, "V"),
            new Measurement("voltage1", 1, "V")),
        read(provider, Map.of("device", "combo")));
    assertEquals(
        List.of(new Measurement("voltage1", 1, "V")),
        read(provider, Map.of("device", "iio:device3", "channel", "voltage1")));
    assertFails(provider, Map.of("device", "other"), "iio:device3 (combo)");
    assertFails(
        provider, Map.of("device", "combo", "channel", "humidity"), "no channel called humidity");
  }

  @Test
  void cpuTemperatureIsInDegrees() throws IOException {
    CpuTemperatureProvider provider = new CpuTemperatureProvider(sysfs);
    write("class/thermal/thermal_zone0/temp", "48312");
    assertEquals(List.of(new Measurement("temperature", 48.312, "Cel")), read(provider, Map.of()));
    assertFails(provider, Map.of("zone", 1), "there is no");
    write("class/thermal/thermal_zone0/temp", "NaN");
    assertFails(provider, Map.of(), "holds no number");
  }

  @ParameterizedTest
  @CsvSource({"true,false,1", "false,false,0", "true,true,0", "false,true,1"})
  void aGpioInputIsOneWhileActive(boolean high, boolean activeLow, double state)
      throws IOException {
    board.inputHigh = high;
    assertEquals(
        state,
        read(new GpioInputProvider(board), Map.of("pin", 5, "pull", "Up", "active_low", activeLow))
            .get(0)
            .value());
    assertEquals(Board.Pull.UP, board.pull);
    assertTrue(board.closed);
  }

  @ParameterizedTest
  @CsvSource({"off,false,false", "off,true,true", "on,false,true", "on,true,false"})
  void aGpioOutputStartsAndEndsSafe(String safe, boolean activeLow, boolean safeLevel)
      throws IOException {
    var opener =
        new GpioOutputProvider(board)
            .configure(Settings.of(Map.of("pin", 5, "safe", safe, "active_low", activeLow)));
    assertEquals(List.of(), board.levels);
    try (Output output = opener.open()) {
      assertEquals(safe.equals("on") ? 1 : 0, output.get());
      output.set(1 - output.get());
      assertThrows(IllegalArgumentException.class, () -> output.set(0.5));
    }
    assertEquals(List.of(safeLevel, !safeLevel, safeLevel), board.levels);
    assertTrue(board.closed);
  }

  private static List<Measurement> read(SensorProvider provider, Map<String, ?> settings)
      throws IOException {
    try (Sensor sensor = provider.configure(Settings.of(settings)).open()) {
      return sensor.read();
    }
  }

  private static void assertFails(SensorProvider provider, Map<String, ?> settings, String reason) {
    String message = assertThrows(IOException.class, () -> read(provider, settings)).getMessage();
    assertTrue(message.contains(reason), message);
  }

  private void write(String name, String text) throws IOException {
    Files.createDirectories(sysfs.resolve(name).getParent());
    Files.writeString(sysfs.resolve(name), text + "\n");
  }
}
