package org.ringlet.hal.rnode;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Radio;
import org.ringlet.hal.Reception;
import org.ringlet.hal.Threads;
import org.ringlet.hal.bus.SerialLine;
import org.ringlet.hal.driver.RadioFault;
import org.ringlet.hal.driver.SupervisedRadio;
import org.ringlet.hal.lora.Modulation;

/**
 * One opening of an RNode's port: a thread that reads it, and questions matched to their answers.
 */
final class Modem {
  static final int DATA = 0x00;
  static final int FREQUENCY = 0x01;
  static final int BANDWIDTH = 0x02;
  static final int POWER = 0x03;
  static final int SPREADING_FACTOR = 0x04;
  static final int CODING_RATE = 0x05;
  static final int RADIO_STATE = 0x06;
  static final int DETECT = 0x08;
  static final int RAW_MODE = 0x0e;
  static final int READY = 0x0f;

  private static final int RSSI = 0x23;
  private static final int SNR = 0x24;
  private static final int PHY_PARAMETERS = 0x26;
  private static final int ERROR = 0x90;

  private final SerialLine line;
  private final long rateBps;
  private final Radio.Receiver receiver;
  private final Consumer<String> count;

  private int asked = -1;
  private byte @Nullable [] answer;
  private @Nullable RadioFault fault;
  private volatile int preambleSymbols;
  private volatile boolean closed;

  // The reading thread's own: they precede the frame that they describe.
  private double rssiDbm = Double.NaN;
  private double snrDb = Double.NaN;

  Modem(SerialLine line, long rateBps, Radio.Receiver receiver, Consumer<String> count) {
    this.line = line;
    this.rateBps = rateBps;
    this.receiver = receiver;
    this.count = count;
  }

  void startReading() {
    Threads.daemon("rnode reader", this::read).start();
  }

  void tell(int command, byte[] data) throws RadioFault {
    try {
      line.write(Kiss.encode(command, data));
    } catch (IOException e) {
      throw new RadioFault("port_losses", String.valueOf(e.getMessage()));
    }
  }

  /** The next frame that the modem sends with the same command, or null if none comes in time. */
  synchronized byte @Nullable [] ask(int command, byte[] data, long timeoutUs) throws IOException {
    asked = command;
    answer = null;
    tell(command, data);
    long endNs = System.nanoTime() + timeoutUs * 1000;
    try {
      for (long leftNs = timeoutUs * 1000;
          answer == null && fault == null && leftNs > 0;
          leftNs = endNs - System.nanoTime()) {
        TimeUnit.NANOSECONDS.timedWait(this, leftNs);
      }
    } catch (InterruptedException e) {
      throw SupervisedRadio.interrupted();
    }
    requireSound();
    return answer;
  }

  synchronized void requireSound() throws RadioFault {
    if (fault != null) {
      throw fault;
    }
  }

  /** The preamble that the firmware says it uses; 0 if it has not said. */
  int preambleSymbols() {
    return preambleSymbols;
  }

  void close() {
    closed = true;
    line.close();
  }

  private void read() {
    Kiss decoder = new Kiss(this::onFrame, () -> count.accept("garbled_frames"));
    byte[] buffer = new byte[256];
    try {
      while (!closed) {
        int length = line.read(buffer);
        for (int i = 0; i < length; i++) {
          decoder.accept(buffer[i]);
        }
      }
    } catch (IOException e) {
      fail(new RadioFault("port_losses", String.valueOf(e.getMessage())));
    }
  }

  private void onFrame(int command, byte[] data) {
    if (data.length == 0 || (command == DATA && data.length > Modulation.MAX_FRAME_BYTES)) {
      count.accept("garbled_frames");
      return;
    }
    switch (command) {
      case RSSI -> rssiDbm = (data[0] & 0xff) - 157;
      case SNR -> snrDb = data[0] / 4.0;
      case DATA -> {
        receiver.onFrame(data, new Reception(Radio.EVERYONE, rateBps, rssiDbm, snrDb));
        rssiDbm = Double.NaN;
        snrDb = Double.NaN;
      }
      case PHY_PARAMETERS ->
          preambleSymbols = data.length < 6 ? 0 : ByteBuffer.wrap(data).getShort(4) & 0xffff;
      case ERROR -> fail(new RadioFault("modem_errors", "the RNode reports error " + data[0]));
      default -> onAnswer(command, data);
    }
  }

  private synchronized void onAnswer(int command, byte[] data) {
    if (command == asked) {
      answer = data;
      notifyAll();
    }
  }

  private synchronized void fail(RadioFault cause) {
    fault = cause;
    notifyAll();
  }
}
