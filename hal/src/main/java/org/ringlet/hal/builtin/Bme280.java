package org.ringlet.hal.builtin;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import org.ringlet.hal.bus.Board;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.driver.SupervisedRadio;

/**
 * Bosch's BME280, and the BMP280, which lacks humidity. It sleeps between samples, to stay cool.
 */
final class Bme280 implements Sensor {
  private static final int CALIBRATION = 0x88;
  private static final int CHIP_ID = 0xd0;
  private static final int HUMIDITY_CALIBRATION = 0xe1;
  private static final int HUMIDITY_CONTROL = 0xf2;
  private static final int STATUS = 0xf3;
  private static final int CONTROL = 0xf4;
  private static final int DATA = 0xf7;

  private static final int BME280 = 0x60;
  private static final int BMP280 = 0x58;
  private static final int FORCED_SINGLE_SAMPLE = 0x25;
  private static final int MEASURING_OR_LOADING = 0x09;
  private static final int SKIPPED = 0x80000;
  private static final int SAMPLE_MS = 10;
  private static final int MAX_WAITS = 10;

  private final Board.I2c i2c;

  Bme280(Board.I2c i2c) {
    this.i2c = i2c;
  }

  /**
   * Keeps nothing between samples, so a chip that lost power or was swapped reads right at once.
   */
  @Override
  public List<Measurement> read() throws IOException {
    int id = i2c.read(CHIP_ID, 1)[0] & 0xff;
    if (id != BME280 && id != BMP280) {
      throw new IOException(
          "the chip at this I2C address is no BME280: its id is 0x%02x".formatted(id));
    }
    if (id == BME280) {
      i2c.write(HUMIDITY_CONTROL, 1);
    }
    i2c.write(CONTROL, FORCED_SINGLE_SAMPLE);
    awaitSample();
    ByteBuffer data = ByteBuffer.wrap(i2c.read(DATA, 8));
    int rawPressure = data.getInt(0) >>> 12;
    int rawTemperature = data.getInt(3) >>> 12;
    if (rawTemperature == SKIPPED && rawPressure == SKIPPED) {
      throw new IOException("the BME280 took no sample: check its supply");
    }
    ByteBuffer trim = littleEndian(CALIBRATION, 26);
    double x = rawTemperature / 0x1p14 - trim.getChar(0) / 0x1p10;
    double fine = trim.getShort(2) * x + trim.getShort(4) * x * x / 64;
    List<Measurement> sample = new ArrayList<>();
    sample.add(new Measurement("temperature", hundredths(fine / 5120), "Cel"));
    sample.add(
        new Measurement("pressure", Math.rint(pascals(trim, rawPressure, (int) fine)), "Pa"));
    if (id == BME280) {
      double percent =
          humidity(
              trim.get(25) & 0xff,
              littleEndian(HUMIDITY_CALIBRATION, 7),
              data.getChar(6),
              (int) fine);
      sample.add(new Measurement("humidity", hundredths(percent), "%RH"));
    }
    return sample;
  }

  private void awaitSample() throws IOException {
    for (int i = 0; i < MAX_WAITS; i++) {
      try {
        Thread.sleep(SAMPLE_MS);
      } catch (InterruptedException e) {
        throw SupervisedRadio.interrupted();
      }
      if ((i2c.read(STATUS, 1)[0] & MEASURING_OR_LOADING) == 0) {
        return;
      }
    }
    throw new IOException("the BME280 does not finish its sample");
  }

  /** The coefficients P1 to P9 are at bytes 6 to 22. */
  private static double pascals(ByteBuffer trim, int raw, int fine) throws IOException {
    double v = fine / 2.0 - 64_000;
    double offset =
        16.0 * trim.getShort(12)
            + trim.getShort(14) * v / 0x1p13
            + trim.getShort(16) * v * v / 0x1p29;
    double scale =
        trim.getChar(6) * (1 + trim.getShort(8) * v / 0x1p34 + trim.getShort(10) * v * v / 0x1p53);
    if (scale <= 0) {
      throw new IOException("the BME280's calibration is unreadable: check its wiring");
    }
    double q = 6250 * (0x1p20 - raw - offset) / scale;
    return q
        + (trim.getShort(18) + trim.getShort(20) * q / 0x1p15 + trim.getShort(22) * q * q / 0x1p31)
            / 16;
  }

  private static double humidity(int h1, ByteBuffer trim, int raw, int fine) {
    int h4 = 16 * trim.get(3) + (trim.get(4) & 0x0f);
    int h5 = 16 * trim.get(5) + (trim.get(4) >> 4 & 0x0f);
    double u = fine - 76_800.0;
    double k = 1 + (trim.get(2) & 0xff) * u / 0x1p26;
    double y =
        (raw - 64.0 * h4 - h5 * u / 0x1p14)
            * (trim.getShort(0) / 0x1p16)
            * k
            * (1 + trim.get(6) * u * k / 0x1p26);
    return Math.max(0, Math.min(100, y * (1 - h1 * y / 0x1p19)));
  }

  private static double hundredths(double value) {
    return Math.rint(value * 100) / 100;
  }

  private ByteBuffer littleEndian(int register, int length) throws IOException {
    return ByteBuffer.wrap(i2c.read(register, length)).order(ByteOrder.LITTLE_ENDIAN);
  }

  @Override
  public void close() throws IOException {
    i2c.close();
  }
}
