package org.ringlet.hal.builtin;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.ringlet.hal.bus.Board;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.device.SensorProvider;
import org.ringlet.hal.device.Settings;

/** A switch or contact, sampled as 1 while it is active and 0 otherwise. */
public final class GpioInputProvider implements SensorProvider {
  private final Board board;

  public GpioInputProvider() {
    this(Board.raspberryPi());
  }

  GpioInputProvider(Board board) {
    this.board = board;
  }

  @Override
  public String type() {
    return "gpio";
  }

  @Override
  public Set<String> keys() {
    return Set.of("pin", "pull", "active_low");
  }

  @Override
  public Opener<Sensor> configure(Settings settings) {
    int pin = settings.integer("pin", Board.FIRST_PIN, Board.LAST_PIN);
    Board.Pull pull =
        Board.Pull.valueOf(
            settings.choice("pull", "none", "none", "up", "down").toUpperCase(Locale.ROOT));
    boolean activeLow = settings.flag("active_low", false);
    return () -> new Contact(board.input(pin, pull), activeLow);
  }

  private record Contact(Board.InputPin pin, boolean activeLow) implements Sensor {
    @Override
    public List<Measurement> read() throws IOException {
      return List.of(new Measurement("state", pin.isHigh() != activeLow ? 1 : 0, ""));
    }

    @Override
    public void close() throws IOException {
      pin.close();
    }
  }
}
