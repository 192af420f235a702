package org.ringlet.hal.model;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.Closeable;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.ringlet.hal.Threads;
import org.ringlet.hal.bus.Board;

/**
 * The GPIO, SPI and I2C drivers of a Pi's kernel, with a chip model on the header and a BME280 on
 * the I2C bus. It serves {@code packaging/test/ioctl.c}, which runs inside a node's process.
 *
 * <p>Each request is one connection, with words that end in a zero byte: see {@link #answer}. The
 * answer is an errno and a length, each in 32 bits, and then that many bytes.
 */
public final class KernelModel implements AutoCloseable {
  /** A board as its kernel presents it, with the label and lines of each GPIO chip. */
  public enum Pi {
    PI_4(
        "Raspberry Pi 4 Model B Rev 1.4",
        "c03114",
        "gpiochip0",
        Map.of("gpiochip0", "pinctrl-bcm2711 58", "gpiochip1", "raspberrypi-exp-gpio 8")),
    /** With a kernel that has no gpiochip0, and lists the header's chip last. */
    PI_5(
        "Raspberry Pi 5 Model B Rev 1.0",
        "d04170",
        "gpiochip15",
        Map.of(
            "gpiochip11", "gpio-brcmstb@107d508500 32",
            "gpiochip12", "gpio-brcmstb@107d508520 4",
            "gpiochip13", "gpio-brcmstb@107d517c00 17",
            "gpiochip14", "gpio-brcmstb@107d517c20 6",
            "gpiochip15", "pinctrl-rp1 54"));

    public final String model;
    public final String revision;
    private final String headerChip;

    @SuppressWarnings("ImmutableEnumChecker") // Map.of is immutable.
    private final Map<String, String> chips;

    Pi(String model, String revision, String headerChip, Map<String, String> chips) {
      this.model = model;
      this.revision = revision;
      this.headerChip = headerChip;
      this.chips = chips;
    }

    public List<String> gpioChips() {
      return List.copyOf(chips.keySet());
    }
  }

  private static final int EIO = 5;
  private static final int MAX_REQUEST_BYTES = 16_384;

  // struct gpioevent_data of linux/gpio.h, which has one layout on both ARM systems.
  private static final int EVENT_BYTES = 16;
  private static final int RISING_EDGE = 1;

  private record Line(SocketChannel descriptor, Closeable pin) {}

  private final Pi pi;
  private final Board header;
  private final Bme280Model sensor = new Bme280Model();
  private final ServerSocketChannel server;
  private final Map<Integer, Line> lines = new HashMap<>();
  private final Map<Integer, Boolean> driven = new HashMap<>();
  private final List<String> refusals = new CopyOnWriteArrayList<>();

  public KernelModel(Pi pi, Board header, Path socket) throws IOException {
    this.pi = pi;
    this.header = header;
    // The stand-in never sees what is written over I2C, so the sample is taken beforehand.
    sensor.write(0xf2, 1);
    sensor.write(0xf4, 0x25);
    server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    server.bind(UnixDomainSocketAddress.of(socket));
    // The groups of the device files decide who gets this far.
    Files.setPosixFilePermissions(socket, PosixFilePermissions.fromString("rw-rw-rw-"));
    Threads.daemon("kernel of " + pi, this::serve).start();
  }

  /** Every request that failed, with the reason. A test should end by finding none. */
  public List<String> refusals() {
    return List.copyOf(refusals);
  }

  private void serve() {
    ByteBuffer request = ByteBuffer.allocate(MAX_REQUEST_BYTES);
    while (server.isOpen()) {
      try {
        serve(server.accept(), request.clear());
      } catch (IOException callerOrServerEnded) {
        // A node may be killed in the middle of a request.
      }
    }
  }

  private void serve(SocketChannel caller, ByteBuffer request) throws IOException {
    try {
      do {
        if (caller.read(request) <= 0) {
          return;
        }
      } while (request.get(request.position() - 1) != 0);
      String text = US_ASCII.decode(request.slice(0, request.position() - 1)).toString();
      releaseClosedLines();
      int errno = 0;
      byte[] body = {};
      try {
        body = answer(text.split(" ", -1), caller);
      } catch (IOException | RuntimeException e) {
        refusals.add(text + ": " + e);
        errno = EIO;
      }
      ByteBuffer answer = littleEndian(2 * Integer.BYTES + body.length);
      caller.write(answer.putInt(errno).putInt(body.length).put(body).flip());
      // Only now may edges follow, and a node that does not read them must not block the air.
      caller.configureBlocking(false);
    } finally {
      if (lines.values().stream().noneMatch(line -> line.descriptor.equals(caller))) {
        caller.close();
      }
    }
  }

  private byte[] answer(String[] words, SocketChannel caller) throws IOException {
    return switch (words[0]) {
      case "chip" -> pi.chips.get(words[1]).getBytes(US_ASCII);
      case "line" -> bits(lines.containsKey(pin(words)), driven.containsKey(pin(words)));
      case "output" -> requestOutput(pin(words), words[3].equals("1"), caller);
      case "input" -> requestInput(pin(words), Board.Pull.valueOf(words[3]), caller);
      case "set" -> set(Integer.parseInt(words[1]), words[2].equals("1"));
      case "get" -> get(Integer.parseInt(words[1]));
      case "spi" -> transfer(words[1], HexFormat.of().parseHex(words[2]));
      case "i2c" -> {
        if (!words[1].equals("i2c-1") || Integer.parseInt(words[2]) != Bme280Model.ADDRESS) {
          throw new IOException("nothing has this address");
        }
        yield sensor.read(Integer.parseInt(words[3]), Integer.parseInt(words[4]));
      }
      default -> throw new IOException("unknown request");
    };
  }

  private int pin(String[] words) throws IOException {
    if (!words[1].equals(pi.headerChip)) {
      throw new IOException("this chip is not the header's");
    }
    return Integer.parseInt(words[2]);
  }

  private byte[] requestOutput(int pin, boolean high, SocketChannel caller) throws IOException {
    lines.put(pin, new Line(caller, header.output(pin, high)));
    driven.put(pin, high);
    return bits();
  }

  private byte[] requestInput(int pin, Board.Pull pull, SocketChannel caller) throws IOException {
    Board.InputPin input = header.input(pin, pull);
    lines.put(pin, new Line(caller, input));
    driven.remove(pin);
    input.onRise(() -> reportEdge(caller));
    return bits();
  }

  private static void reportEdge(SocketChannel line) {
    try {
      if (!line.isBlocking()) {
        line.write(
            littleEndian(EVENT_BYTES).putLong(System.nanoTime()).putInt(RISING_EDGE).clear());
      }
    } catch (IOException released) {
      // Nobody waits for this line any longer.
    }
  }

  private byte[] set(int pin, boolean high) throws IOException {
    ((Board.OutputPin) lines.get(pin).pin).set(high);
    driven.put(pin, high);
    return bits();
  }

  private byte[] get(int pin) throws IOException {
    return bits(
        lines.get(pin).pin instanceof Board.InputPin input ? input.isHigh() : driven.get(pin));
  }

  private byte[] transfer(String device, byte[] bytes) throws IOException {
    String[] numbers = device.substring("spidev".length()).split("\\.", -1);
    try (Board.Spi spi = header.spi(Integer.parseInt(numbers[0]), Integer.parseInt(numbers[1]))) {
      return spi.transfer(bytes);
    }
  }

  /** Done before each request, so that one which follows a close always finds the line free. */
  private void releaseClosedLines() throws IOException {
    for (int pin : List.copyOf(lines.keySet())) {
      if (isClosed(lines.get(pin).descriptor)) {
        Line line = lines.remove(pin);
        line.descriptor.close();
        line.pin.close();
      }
    }
  }

  private static boolean isClosed(SocketChannel line) {
    try {
      return line.isBlocking() || line.read(ByteBuffer.allocate(1)) < 0;
    } catch (IOException closedWithEdgesUnread) {
      return true;
    }
  }

  private static byte[] bits(boolean... values) {
    byte[] bytes = new byte[values.length];
    for (int i = 0; i < values.length; i++) {
      bytes[i] = (byte) (values[i] ? 1 : 0);
    }
    return bytes;
  }

  private static ByteBuffer littleEndian(int bytes) {
    return ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  @Override
  public void close() throws IOException {
    server.close();
  }
}
