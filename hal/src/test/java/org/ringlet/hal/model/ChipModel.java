package org.ringlet.hal.model;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.bus.Board;
import org.ringlet.hal.hat.Hat;

/**
 * A board with a LoRa HAT, seen through its pins and SPI bus. It fails and records any step that
 * the chip would not take. It follows the vendors' drivers, and has been compared with no chip.
 */
public abstract class ChipModel implements Board {
  /** A reset cures each, apart from the last three. */
  public enum Fault {
    STUCK_BUSY,
    DEAF,
    NEVER_FINISHES,
    NOISE,
    /** Cured by claiming the interrupt line again. */
    DEAD_LISTENER,
    NO_INTERRUPTS,
    ABSENT
  }

  /** A frame that left, {@code gapUs} after the last one that this chip heard had ended. */
  public record Sent(Air.Channel channel, int chipDbm, int bytes, long gapUs) {}

  final Air air;
  final Hat hat;
  final List<String> violations = new ArrayList<>();
  final Set<Fault> faults = new HashSet<>();
  @Nullable Object lockedOn;
  boolean collided;
  long heardAtNs = System.nanoTime();
  int rssiDbm = -77;
  double snrDb = 7.25;

  private final Map<Integer, Boolean> levels = new HashMap<>();
  private final Set<Integer> claimed = new HashSet<>();
  private final List<Sent> sent = new ArrayList<>();
  private Runnable onRise = () -> {};
  private boolean irqHigh;

  /** Changes with the mode, so that the end of an abandoned operation is ignored. */
  private int operation;

  ChipModel(Air air, Hat hat) {
    this.air = air;
    this.hat = hat;
  }

  abstract void powerUp();

  abstract byte[] exchange(byte[] bytes) throws IOException;

  abstract boolean isTuned();

  abstract Air.Channel channel();

  abstract boolean isInRx();

  abstract boolean irqLevel();

  abstract void onHeader();

  abstract void onFrame(byte[] frame, boolean corrupt);

  boolean readBusy() {
    return false;
  }

  public void inject(Fault fault) {
    synchronized (air) {
      faults.add(fault);
    }
  }

  public void cure(Fault fault) {
    synchronized (air) {
      faults.remove(fault);
    }
  }

  /** The chip forgets everything, as after a dip in its supply. */
  public void brownOut() {
    synchronized (air) {
      leaveMode();
      powerUp();
      updateIrq();
    }
  }

  public void hearAt(int rssiDbm, double snrDb) {
    synchronized (air) {
      this.rssiDbm = rssiDbm;
      this.snrDb = snrDb;
    }
  }

  public List<Sent> sent() {
    synchronized (air) {
      return List.copyOf(sent);
    }
  }

  public Set<Integer> claimedPins() {
    synchronized (air) {
      return Set.copyOf(claimed);
    }
  }

  @Override
  public Spi spi(int bus, int device) {
    return new Spi() {
      @Override
      public byte[] transfer(byte[] bytes) throws IOException {
        synchronized (air) {
          boolean wired =
              bus == 0
                  && device == hat.spiDevice()
                  && hat.alwaysHigh().stream().allMatch(pin -> is(pin, true));
          if (!wired || faults.contains(Fault.ABSENT)) {
            return new byte[bytes.length];
          }
          require(is(hat.chipSelect(), false), "a transfer without chip select");
          require(
              !levels.containsKey(hat.reset()) || is(hat.reset(), true), "a transfer during reset");
          byte[] answer = exchange(bytes);
          updateIrq();
          return answer;
        }
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public InputPin input(int pin, Pull pull) throws IOException {
    claim(pin);
    return new InputPin() {
      @Override
      public boolean isHigh() {
        synchronized (air) {
          return pin == hat.busy() ? readBusy() : pin == hat.irq() && irqHigh;
        }
      }

      @Override
      public void onRise(Runnable listener) {
        synchronized (air) {
          if (pin == hat.irq()) {
            onRise = listener;
            faults.remove(Fault.DEAD_LISTENER);
          }
        }
      }

      @Override
      public void close() {
        free(pin);
      }
    };
  }

  @Override
  public OutputPin output(int pin, boolean high) throws IOException {
    claim(pin);
    drive(pin, high);
    return new OutputPin() {
      @Override
      public void set(boolean level) {
        drive(pin, level);
      }

      @Override
      public void close() {
        free(pin);
      }
    };
  }

  @Override
  public I2c i2c(int bus, int address) throws IOException {
    throw new IOException("this board has nothing on I2C");
  }

  final boolean isReceiving() {
    return isInRx()
        && !faults.contains(Fault.DEAF)
        && is(hat.rxEnable(), true)
        && is(hat.txEnable(), false);
  }

  final void require(boolean condition, String wrongStep) throws IOException {
    if (!condition) {
      violations.add(hat.name() + ": " + wrongStep);
      throw new IOException(wrongStep);
    }
  }

  final void leaveMode() {
    operation++;
    lockedOn = null;
  }

  final void transmit(byte[] frame, int chipDbm, Runnable done) throws IOException {
    require(
        is(hat.txEnable(), true) && is(hat.rxEnable(), false),
        "sending with the antenna switched to receive");
    require(chipDbm <= hat.maxChipDbm(), "more power than the board can take");
    requireLowDataRate();
    sent.add(new Sent(channel(), chipDbm, frame.length, (System.nanoTime() - heardAtNs) / 1000));
    air.send(this, frame, unlessAbandoned(done));
  }

  final void detectActivity(Consumer<Boolean> done) {
    boolean atStart = air.isActiveAt(this);
    air.after(
        2 * channel().modulation().symbolUs(),
        unlessAbandoned(() -> done.accept(atStart || air.isActiveAt(this))));
  }

  final void requireLowDataRate() throws IOException {
    require(
        channel().lowDataRate() == (channel().modulation().symbolUs() >= 16_000),
        "wrong low data-rate optimisation");
  }

  final void updateIrq() {
    boolean rose = irqLevel() && !irqHigh;
    irqHigh = irqLevel();
    if (rose && !faults.contains(Fault.NO_INTERRUPTS) && !faults.contains(Fault.DEAD_LISTENER)) {
      onRise.run();
    }
  }

  private Runnable unlessAbandoned(Runnable done) {
    int started = operation;
    return () -> {
      if (operation == started && !faults.contains(Fault.NEVER_FINISHES)) {
        done.run();
        updateIrq();
      }
    };
  }

  /** A pin that the HAT lacks is at whatever level is wanted. */
  private boolean is(int pin, boolean high) {
    return pin == Hat.NONE || Objects.equals(levels.get(pin), high);
  }

  private void drive(int pin, boolean high) {
    synchronized (air) {
      levels.put(pin, high);
      if (pin == hat.reset() && !high) {
        faults.retainAll(Set.of(Fault.DEAD_LISTENER, Fault.NO_INTERRUPTS, Fault.ABSENT));
        brownOut();
      }
    }
  }

  private void claim(int pin) throws IOException {
    synchronized (air) {
      require(pin < 7 || pin > 11, "GPIO" + pin + " belongs to the kernel's SPI driver");
      require(claimed.add(pin), "GPIO" + pin + " is claimed twice");
    }
  }

  private void free(int pin) {
    synchronized (air) {
      claimed.remove(pin);
    }
  }
}
