package org.ringlet.hal.bus;

import com.pi4j.Pi4J;
import com.pi4j.boardinfo.definition.BoardModel;
import com.pi4j.boardinfo.model.BoardInfo;
import com.pi4j.boardinfo.util.BoardInfoHelper;
import com.pi4j.context.Context;
import com.pi4j.io.gpio.digital.DigitalOutput;
import com.pi4j.io.gpio.digital.DigitalState;
import com.pi4j.io.i2c.I2C;
import com.pi4j.io.spi.SpiChipSelect;
import com.pi4j.io.spi.SpiMode;
import com.pi4j.library.gpiod.internal.GpioDContext;
import com.pi4j.plugin.gpiod.provider.gpio.digital.GpioDDigitalOutputProvider;
import com.pi4j.plugin.linuxfs.provider.i2c.LinuxFsI2CProvider;
import com.pi4j.plugin.linuxfs.provider.spi.LinuxFsSpiProvider;
import com.sun.jna.Native;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The header through Pi4J. Providers are named and never detected, since detection quietly gives
 * mocks off a Pi. There is one instance because Pi4J's hold on the GPIO chip is one per process.
 */
final class Pi4jBoard implements Board {
  static final Board INSTANCE = new Pi4jBoard();

  private static final Path ROOT = Path.of("/");
  private static final int SPI_HZ = 2_000_000;

  private final Set<String> claimed = new HashSet<>();

  // Two contexts, so that an I2C sensor works for a user who may not open the GPIO chip.
  private @Nullable Context buses;
  private @Nullable Context pins;

  private Pi4jBoard() {}

  @Override
  public synchronized Spi spi(int bus, int device) throws IOException {
    String id = "spidev" + bus + "." + device;
    requireDevice(id, "SPI", "spi");
    return call(id, () -> Native.LONG_SIZE == Long.BYTES) ? pi4jSpi(id, bus, device) : spidev(id);
  }

  private Spi spidev(String id) throws IOException {
    Spidev spi = claim(id, () -> Spidev.open(Path.of("/dev", id), SPI_HZ));
    return new Spi() {
      @Override
      public byte[] transfer(byte[] bytes) throws IOException {
        return spi.transfer(bytes);
      }

      @Override
      public void close() throws IOException {
        release(id, spi::close);
      }
    };
  }

  private Spi pi4jSpi(String id, int bus, int device) throws IOException {
    Context context = buses();
    var spi =
        claim(
            id,
            () ->
                context.create(
                    com.pi4j.io.spi.Spi.newConfigBuilder(context)
                        .id(id)
                        .bus(bus)
                        .chipSelect(SpiChipSelect.getByNumber(device))
                        .mode(SpiMode.MODE_0)
                        .baud(SPI_HZ)
                        .provider(LinuxFsSpiProvider.ID)
                        .build()));
    return new Spi() {
      @Override
      public byte[] transfer(byte[] bytes) throws IOException {
        byte[] answer = new byte[bytes.length];
        if (call(id, () -> spi.transfer(bytes, 0, answer, 0, bytes.length)) != bytes.length) {
          throw new IOException("a transfer on " + id + " failed");
        }
        return answer;
      }

      @Override
      public void close() throws IOException {
        release(context, id, spi::close);
      }
    };
  }

  @Override
  public synchronized InputPin input(int pin, Pull pull) throws IOException {
    String id = "GPIO" + pin;
    pins(); // Opens the chip.
    InputLine input = claim(id, () -> new InputLine(id, pin, pull));
    return new InputPin() {
      @Override
      public boolean isHigh() throws IOException {
        return call(id, input::isHigh);
      }

      @Override
      public void onRise(Runnable listener) {
        input.onRise(listener);
      }

      @Override
      public void close() throws IOException {
        release(id, input::close);
      }
    };
  }

  @Override
  public synchronized OutputPin output(int pin, boolean high) throws IOException {
    String id = "GPIO" + pin;
    Context context = pins();
    DigitalOutput output =
        claim(
            id,
            () ->
                context.create(
                    DigitalOutput.newConfigBuilder(context)
                        .id(id)
                        .address(pin)
                        .initial(DigitalState.getState(high))
                        .provider(GpioDDigitalOutputProvider.ID)
                        .build()));
    return new OutputPin() {
      @Override
      public void set(boolean level) throws IOException {
        call(id, () -> output.state(DigitalState.getState(level)));
      }

      @Override
      public void close() throws IOException {
        release(context, id, () -> releaseLine(pin));
      }
    };
  }

  @Override
  public synchronized I2c i2c(int bus, int address) throws IOException {
    requireDevice("i2c-" + bus, "I2C", "i2c");
    String id = "i2c-%d-0x%02x".formatted(bus, address);
    Context context = buses();
    I2C i2c =
        claim(
            id,
            () ->
                context.create(
                    I2C.newConfigBuilder(context)
                        .id(id)
                        .bus(bus)
                        .device(address)
                        .provider(LinuxFsI2CProvider.ID)
                        .build()));
    return new I2c() {
      @Override
      public byte[] read(int register, int length) throws IOException {
        byte[] bytes = new byte[length];
        if (call(id, () -> i2c.readRegister(register, bytes, 0, length)) < 0) {
          throw new IOException(id + " does not answer");
        }
        return bytes;
      }

      @Override
      public void write(int register, int value) throws IOException {
        call(id, () -> i2c.writeRegister(register, (byte) value));
      }

      @Override
      public void close() throws IOException {
        release(context, id, i2c::close);
      }
    };
  }

  private Context buses() throws IOException {
    if (buses == null) {
      buses =
          call(
              "Pi4J",
              () ->
                  Pi4J.newContextBuilder()
                      .noAutoDetect()
                      .add(LinuxFsSpiProvider.newInstance(), LinuxFsI2CProvider.newInstance())
                      .build());
    }
    return buses;
  }

  private Context pins() throws IOException {
    if (pins == null) {
      if (PiModel.detect(ROOT).isEmpty()) {
        throw new IOException(
            "GPIO needs a Raspberry Pi, and this machine is not recognised as one");
      }
      requireGpioChips(ROOT);
      admitUnlistedModel();
      pins =
          call(
              "GPIO",
              () ->
                  Pi4J.newContextBuilder()
                      .noAutoDetect()
                      .add(GpioDDigitalOutputProvider.newInstance())
                      .build());
    }
    return pins;
  }

  /** Pi4J opens every chip, and picks the header's by its label. */
  static void requireGpioChips(Path root) throws IOException {
    List<Path> chips = PiModel.gpioChips(root);
    if (chips.isEmpty()) {
      throw new IOException("there is no /dev/gpiochipN: in a container, pass those devices in");
    }
    for (Path chip : chips) {
      if (!Files.isWritable(chip)) {
        throw new IOException("cannot open " + chip + ": add this user to the group gpio");
      }
    }
  }

  /**
   * Pi4J 2.8 opens no GPIO chip on a model that its list lacks, such as the Compute Module 5 Lite,
   * and has no setting for that. Any listed model will do, as it finds the chip by its label.
   */
  static void admitUnlistedModel() throws IOException {
    if (!call("Pi4J", BoardInfoHelper::runningOnRaspberryPi)) {
      try {
        Field model = BoardInfo.class.getDeclaredField("boardModel");
        model.setAccessible(true);
        model.set(BoardInfoHelper.current(), BoardModel.COMPUTE_4);
      } catch (ReflectiveOperationException e) {
        throw new IOException("Pi4J does not know this model of Raspberry Pi", e);
      }
    }
  }

  private static void requireDevice(String name, String bus, String group) throws IOException {
    Path device = Path.of("/dev", name);
    if (!Files.exists(device)) {
      throw new IOException(
          "there is no " + device + ": turn " + bus + " on with raspi-config, then reboot");
    }
    if (!Files.isWritable(device)) {
      throw new IOException("cannot open " + device + ": add this user to the group " + group);
    }
  }

  private <T> T claim(String id, Supplier<T> create) throws IOException {
    if (claimed.contains(id)) {
      throw new IOException(id + " is already used by another radio, sensor or output");
    }
    T io = call(id, create);
    claimed.add(id);
    return io;
  }

  private void release(Context context, String id, Runnable free) throws IOException {
    release(
        id,
        () -> {
          context.shutdown(id);
          free.run();
        });
  }

  private synchronized void release(String id, Runnable free) throws IOException {
    if (claimed.remove(id)) {
      call(
          id,
          () -> {
            free.run();
            return id;
          });
    }
  }

  /** Pi4J keeps a line after its output has shut down, and then cannot claim it again. */
  private static void releaseLine(int pin) {
    GpioDContext gpio = GpioDContext.getInstance();
    gpio.closeLine(gpio.getOrOpenLine(pin));
  }

  /** Pi4J fails with unchecked exceptions, and with link errors where its natives do not fit. */
  private static <T> T call(String what, Supplier<T> action) throws IOException {
    try {
      return action.get();
    } catch (RuntimeException | LinkageError e) {
      Throwable cause = e;
      while (cause.getCause() != null) {
        cause = cause.getCause();
      }
      throw new IOException(what + " failed: " + cause.getMessage(), e);
    }
  }
}
