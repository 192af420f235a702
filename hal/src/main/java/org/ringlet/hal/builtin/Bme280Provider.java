package org.ringlet.hal.builtin;

import java.util.Set;
import org.ringlet.hal.bus.Board;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.device.SensorProvider;
import org.ringlet.hal.device.SettingException;
import org.ringlet.hal.device.Settings;

/** Temperature, pressure and humidity over I2C. */
public final class Bme280Provider implements SensorProvider {
  private final Board board;

  public Bme280Provider() {
    this(Board.raspberryPi());
  }

  Bme280Provider(Board board) {
    this.board = board;
  }

  @Override
  public String type() {
    return "bme280";
  }

  @Override
  public Set<String> keys() {
    return Set.of("bus", "address");
  }

  @Override
  public Opener<Sensor> configure(Settings settings) {
    int bus = settings.integer("bus", 0, 255, 1);
    int address = settings.integer("address", 0, Integer.MAX_VALUE, 0x76);
    if (address != 0x76 && address != 0x77) {
      throw new SettingException("address", "must be 0x76 or 0x77, with the 0x");
    }
    return () -> new Bme280(board.i2c(bus, address));
  }
}
