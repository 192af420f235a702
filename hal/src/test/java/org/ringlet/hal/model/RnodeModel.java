package org.ringlet.hal.model;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.ringlet.hal.bus.SerialLine;

/** The RNode firmware's side of the serial line, with a KISS codec apart from the driver's. */
public final class RnodeModel {
  public final BlockingQueue<byte[]> sent = new LinkedBlockingQueue<>();
  public final List<String> violations = new CopyOnWriteArrayList<>();
  public volatile boolean queueFull;
  public volatile boolean hung;
  public volatile int preambleSymbols = 24;

  private final Map<Integer, byte[]> settings = new HashMap<>();
  private final StringBuilder pending = new StringBuilder();
  private Consumer<byte[]> host = bytes -> {};
  private volatile boolean unplugged;

  /** Boots the board with its output going to this host. */
  public synchronized void connect(Consumer<byte[]> newHost) {
    host = newHost;
    reboot();
  }

  public synchronized void reboot() {
    settings.clear();
    pending.setLength(0);
    host.accept("rst:0x1 (POWERON_RESET)\r\n".getBytes(StandardCharsets.ISO_8859_1));
  }

  /** A board in TNC mode comes up with its radio on, and with the settings that it has stored. */
  public synchronized void rebootOnto(int frequencyHz) {
    settings.put(0x01, ByteBuffer.allocate(4).putInt(frequencyHz).array());
  }

  public void setUnplugged(boolean unplugged) {
    this.unplugged = unplugged;
  }

  /** A port in memory. */
  public SerialLine open() throws IOException {
    requirePlugged();
    BlockingQueue<byte[]> toHost = new LinkedBlockingQueue<>();
    // Byte by byte, since a real port splits frames anywhere.
    connect(
        bytes -> {
          for (byte b : bytes) {
            toHost.add(new byte[] {b});
          }
        });
    return new SerialLine() {
      @Override
      public int read(byte[] buffer) throws IOException {
        requirePlugged();
        try {
          byte[] next = toHost.poll(10, TimeUnit.MILLISECONDS);
          if (next == null) {
            return 0;
          }
          buffer[0] = next[0];
          return 1;
        } catch (InterruptedException e) {
          throw new IOException(e);
        }
      }

      @Override
      public void write(byte[] bytes) throws IOException {
        requirePlugged();
        accept(bytes);
      }

      @Override
      public void close() {}
    };
  }

  /** Takes bytes from the host. */
  public synchronized void accept(byte[] bytes) {
    for (byte b : bytes) {
      if (b != (byte) 0xc0) {
        pending.append((char) (b & 0xff));
      } else if (pending.length() > 0) {
        String frame = pending.toString().replace("\333\334", "\300").replace("\333\335", "\333");
        pending.setLength(0);
        if (!hung) {
          execute(frame.charAt(0), frame.substring(1).getBytes(StandardCharsets.ISO_8859_1));
        }
      }
    }
  }

  public synchronized void hear(byte[] frame, int rssiDbm, double snrDb) {
    // As on ESP32 and nRF52 since firmware 1.76, nothing is delivered in raw mode.
    if (setting(0x06) == 1 && setting(0x0e) == 0) {
      emit(0x23, (byte) (rssiDbm + 157));
      emit(0x24, (byte) (snrDb * 4));
      emit(0x00, frame);
    }
  }

  /** The value that a command last set, or 0. */
  public synchronized long setting(int command) {
    return new java.math.BigInteger(1, settings.getOrDefault(command, new byte[1])).longValue();
  }

  public synchronized void emit(int command, byte... data) {
    String text =
        new String(data, StandardCharsets.ISO_8859_1)
            .replace("\333", "\333\335")
            .replace("\300", "\333\334");
    host.accept(("\300" + (char) command + text + "\300").getBytes(StandardCharsets.ISO_8859_1));
  }

  private void execute(int command, byte[] data) {
    switch (command) {
      case 0x00 -> {
        require(setting(0x06) == 1 && !queueFull, "data for a modem that is off or full");
        require(data.length <= 254, "a frame that the firmware would split");
        sent.add(data);
      }
      case 0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x0e -> set(command, data);
      case 0x08 -> emit(0x08, (byte) (data[0] == 0x73 ? 0x46 : 0));
      case 0x0f -> emit(0x0f, (byte) (queueFull ? 0 : 1));
      default -> require(false, "unknown command " + command);
    }
  }

  private void set(int command, byte[] data) {
    require(
        data.length == (command <= 0x02 ? 4 : 1), "command " + command + " has the wrong length");
    boolean query = data.length == 1 ? data[0] == -1 : Arrays.equals(data, new byte[4]);
    if (!query) {
      settings.put(command, command == 0x03 && data[0] > 17 ? new byte[] {17} : data);
    }
    emit(command, settings.getOrDefault(command, new byte[1]));
    if (command == 0x06 && data[0] == 1) {
      require(
          settings.keySet().containsAll(Set.of(1, 2, 3, 4, 5)),
          "the radio is turned on before it is set up");
      emit(0x26, ByteBuffer.allocate(12).putShort(4, (short) preambleSymbols).array());
    }
  }

  private void require(boolean condition, String wrongStep) {
    if (!condition) {
      violations.add(wrongStep);
    }
  }

  private void requirePlugged() throws IOException {
    if (unplugged) {
      throw new IOException("unplugged");
    }
  }
}
