package org.ringlet.hal.builtin;

import java.io.IOException;
import java.util.Set;
import org.ringlet.hal.bus.Board;
import org.ringlet.hal.device.Output;
import org.ringlet.hal.device.OutputProvider;
import org.ringlet.hal.device.Settings;

/** A relay or lamp, which is in its safe state from the moment the pin is claimed. */
public final class GpioOutputProvider implements OutputProvider {
  private final Board board;

  public GpioOutputProvider() {
    this(Board.raspberryPi());
  }

  GpioOutputProvider(Board board) {
    this.board = board;
  }

  @Override
  public String type() {
    return "gpio";
  }

  @Override
  public Set<String> keys() {
    return Set.of("pin", "safe", "active_low");
  }

  @Override
  public Opener<Output> configure(Settings settings) {
    int pin = settings.integer("pin", Board.FIRST_PIN, Board.LAST_PIN);
    boolean safeOn = settings.choice("safe", "off", "off", "on").equals("on");
    boolean activeLow = settings.flag("active_low", false);
    return () -> new Switch(board.output(pin, safeOn != activeLow), safeOn, activeLow);
  }

  private static final class Switch implements Output {
    private final Board.OutputPin pin;
    private final boolean safeOn;
    private final boolean activeLow;
    private boolean on;
    private boolean closed;

    Switch(Board.OutputPin pin, boolean safeOn, boolean activeLow) {
      this.pin = pin;
      this.safeOn = safeOn;
      this.activeLow = activeLow;
      this.on = safeOn;
    }

    @Override
    public void set(double value) throws IOException {
      if (value != 0 && value != 1) {
        throw new IllegalArgumentException("a GPIO output takes 0 or 1, not " + value);
      }
      if (closed) {
        throw new IOException("the output is closed");
      }
      pin.set((value == 1) != activeLow);
      on = value == 1;
    }

    @Override
    public double get() {
      return on ? 1 : 0;
    }

    @Override
    public void close() throws IOException {
      if (!closed) {
        try (pin) {
          set(safeOn ? 1 : 0);
        } finally {
          closed = true;
        }
      }
    }
  }
}
