package org.ringlet.hal.rnode;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Clock;
import org.ringlet.hal.Radio;
import org.ringlet.hal.Reception;
import org.ringlet.hal.bus.SerialLine;
import org.ringlet.hal.driver.RadioFault;
import org.ringlet.hal.driver.SupervisedRadio;
import org.ringlet.hal.driver.Timeouts;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;
import org.tinylog.Logger;

/**
 * An RNode in its normal mode, where the firmware adds a header byte on the air. Raw mode has none,
 * but since firmware 1.76 the ESP32 and nRF52 boards deliver no frame in it.
 *
 * <p>The firmware always senses the channel itself, and never tells when a frame has left. So
 * {@link #transmit} waits for the least time that sending takes, and reports a busy channel when
 * the firmware's queue is full.
 */
public final class RnodeRadio extends SupervisedRadio {
  private static final int BAUD = 115_200;
  private static final long SERIAL_US_PER_BYTE = 10_000_000 / BAUD + 1;
  private static final long WATCH_US = 50_000;
  private static final int DETECT_REQUEST = 0x73;
  private static final int DETECT_ANSWER = 0x46;
  private static final int QUERY = 0xff;

  /** Opening the port reboots many boards, which then need a few seconds. */
  private static final int DETECT_TRIES = 6;

  /** The firmware waits two slots for silence, then up to fifteen more at a light load. */
  private static final int MIN_ACCESS_SLOTS = 2;

  private static final int MAX_ACCESS_SLOTS = 17;

  private static final Setting RADIO_ON = new Setting(Modem.RADIO_STATE, "radio state", 1, 1);

  private record Setting(int command, String what, long value, int bytes) {
    /** The value that asks for the setting and leaves it as it is. */
    long query() {
      return bytes == 1 ? QUERY : 0;
    }

    /** A chip tunes in steps of up to 61 Hz, and the echo is read back from it. */
    boolean matches(long echo) {
      return Math.abs(echo - value) <= (command == Modem.FREQUENCY ? 100 : 0);
    }
  }

  private final String name;
  private final SerialLine.Opener port;
  private final LoraSettings settings;
  private final Timeouts timeouts;
  private final Clock clock = Clock.monotonic();

  private @Nullable Modem modem;
  private volatile long heardAtUs;
  private long checkedAtUs;

  /**
   * Touches no hardware until it is started.
   *
   * @throws IllegalArgumentException if the power is negative, or the firmware's long preamble
   *     breaks the region's dwell time
   */
  public RnodeRadio(String name, SerialLine.Opener port, LoraSettings settings, Timeouts timeouts) {
    super(
        name,
        settings.withRnodes().profile(turnaroundUs(settings.modulation())),
        "port_losses",
        "answer_timeouts",
        "modem_errors",
        "deaf_resets",
        "silence_resets",
        "garbled_frames");
    if (settings.powerDbm() < 0) {
      throw new IllegalArgumentException(
          "an RNode sends with 0 dBm or more, not " + settings.powerDbm());
    }
    this.name = name;
    this.port = port;
    this.settings = settings.withRnodes();
    this.timeouts = timeouts;
  }

  public static Radio of(Path port, LoraSettings settings) {
    return new RnodeRadio(port.toString(), SerialLine.at(port, BAUD), settings, Timeouts.DEFAULT);
  }

  private static long slotUs(Modulation modulation) {
    return Math.max(24_000, Math.min(100_000, 12 * modulation.symbolUs()));
  }

  /** A frame and its answer each cross two serial lines and wait for the channel once. */
  private static long turnaroundUs(Modulation modulation) {
    return 4 * SERIAL_US_PER_BYTE * Modulation.MAX_FRAME_BYTES
        + (2 * MAX_ACCESS_SLOTS - MIN_ACCESS_SLOTS) * slotUs(modulation);
  }

  @Override
  protected void open() throws IOException {
    Modulation modulation = settings.modulation();
    Modem opened = new Modem(port.open(), modulation.rateBps(), this::onFrame, this::count);
    modem = opened;
    opened.startReading();
    detect(opened);
    set(opened, new Setting(Modem.RADIO_STATE, "radio state", 0, 1));
    for (Setting setting : channel()) {
      set(opened, setting);
    }
    // Another program may have left it on.
    set(opened, new Setting(Modem.RAW_MODE, "raw mode", 0, 1));
    set(opened, RADIO_ON);
    // Asked for its place in the stream: by its answer, any report of the preamble has come.
    ask(opened, Modem.READY, 0, 1);
    if (opened.preambleSymbols() > modulation.preambleSymbols()) {
      throw new IOException(
          ("the RNode on %s sends a preamble of %d symbols, but airtime is counted with %d:"
                  + " update its firmware, or set the preamble to %2$d")
              .formatted(name, opened.preambleSymbols(), modulation.preambleSymbols()));
    }
    heardAtUs = clock.nowUs();
  }

  private List<Setting> channel() {
    Modulation modulation = settings.modulation();
    return List.of(
        new Setting(Modem.FREQUENCY, "frequency in Hz", settings.frequencyHz(), 4),
        new Setting(Modem.BANDWIDTH, "bandwidth in Hz", modulation.bandwidthHz(), 4),
        new Setting(Modem.POWER, "power in dBm", settings.powerDbm(), 1),
        new Setting(Modem.SPREADING_FACTOR, "spreading factor", modulation.spreadingFactor(), 1),
        new Setting(Modem.CODING_RATE, "coding rate", modulation.codingRate(), 1));
  }

  private void detect(Modem opened) throws IOException {
    for (int i = 0; i < DETECT_TRIES && !isClosed(); i++) {
      byte[] answer = opened.ask(Modem.DETECT, new byte[] {DETECT_REQUEST}, timeouts.answerUs());
      if (answer != null && answer[0] == DETECT_ANSWER) {
        return;
      }
    }
    throw new IOException(
        "no RNode answers on " + name + ": check the port, and that the board has RNode firmware");
  }

  @Override
  protected void watch() throws IOException {
    pause(WATCH_US);
    synchronized (device) {
      if (modem == null) {
        return;
      }
      modem.requireSound();
      long nowUs = clock.nowUs();
      if (nowUs - checkedAtUs >= timeouts.checkEveryUs()) {
        checkedAtUs = nowUs;
        requireListening(modem);
        if (nowUs - heardAtUs > timeouts.silenceUs()) {
          throw new RadioFault("silence_resets", "nothing has been heard for a long time");
        }
      }
    }
  }

  /** A modem that rebooted has its radio off, or on with whatever settings it has stored. */
  private void requireListening(Modem opened) throws IOException {
    requireKept(opened, RADIO_ON);
    for (Setting setting : channel()) {
      requireKept(opened, setting);
    }
  }

  private void requireKept(Modem opened, Setting setting) throws IOException {
    if (!setting.matches(ask(opened, setting.command, setting.query(), setting.bytes))) {
      throw new RadioFault("deaf_resets", "the RNode has lost its settings");
    }
  }

  @Override
  protected boolean send(byte[] frame, int station, boolean senseFirst) throws IOException {
    Modem opened = Objects.requireNonNull(modem);
    requireListening(opened);
    if (ask(opened, Modem.READY, 0, 1) == 0) {
      return false;
    }
    opened.tell(Modem.DATA, frame);
    pause(
        frame.length * SERIAL_US_PER_BYTE
            + MIN_ACCESS_SLOTS * slotUs(settings.modulation())
            + profile().airtimeUs(frame.length));
    opened.requireSound();
    return true;
  }

  @Override
  protected void stop() {
    if (modem != null) {
      try {
        // Or the modem would still send whatever it has queued.
        modem.tell(Modem.RADIO_STATE, new byte[] {0});
      } catch (IOException e) {
        Logger.debug("Cannot turn {} off: {}", name, e.getMessage());
      }
      modem.close();
      modem = null;
    }
  }

  private void onFrame(byte[] frame, Reception reception) {
    heardAtUs = clock.nowUs();
    deliver(frame, reception);
  }

  /** The firmware clamps what its board cannot do, and echoes what it applied. */
  private void set(Modem opened, Setting setting) throws IOException {
    long applied = ask(opened, setting.command, setting.value, setting.bytes);
    if (!setting.matches(applied)) {
      throw new IOException(
          "the RNode on %s set its %s to %d, not %d: choose what its board supports"
              .formatted(name, setting.what, applied, setting.value));
    }
  }

  private long ask(Modem opened, int command, long value, int bytes) throws IOException {
    byte[] data = Arrays.copyOfRange(ByteBuffer.allocate(8).putLong(value).array(), 8 - bytes, 8);
    // The firmware does not answer while it sends.
    byte[] answer =
        opened.ask(
            command, data, timeouts.answerUs() + profile().airtimeUs(profile().maxFrameBytes()));
    if (answer == null) {
      throw new RadioFault("answer_timeouts", "the RNode on " + name + " does not answer");
    }
    long result = 0;
    for (byte b : answer) {
      result = result << 8 | (b & 0xff);
    }
    return result;
  }
}
