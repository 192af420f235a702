package org.ringlet.hal.hat;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Clock;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.bus.Board;
import org.ringlet.hal.driver.RadioFault;
import org.ringlet.hal.driver.SupervisedRadio;
import org.ringlet.hal.driver.Timeouts;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;
import org.tinylog.Logger;

/**
 * A LoRa HAT with either chip. Interrupts make it quick, but it does not rest on them: the chip's
 * flags are polled too, and a reset answers every other fault.
 */
public final class HatRadio extends SupervisedRadio {
  private static final long POLL_US = 20_000;
  private static final long LATE_EDGE_US = 5_000;

  /** Covers a missed interrupt at either end, and a slow board's work on a frame. */
  private static final long TURNAROUND_US = 80_000;

  /** Whoever has just sent needs this long to listen again, and would miss a quicker answer. */
  private static final long GUARD_US = 10_000;

  private static final int SENSE_SYMBOLS = 3;

  /** In an RNode's header: this is half of a longer frame. The other bits then pair the halves. */
  private static final int RNODE_SPLIT = 0x01;

  private final Board board;
  private final Hat hat;
  private final LoraSettings settings;
  private final Timeouts timeouts;
  private final Clock clock = Clock.monotonic();
  private final Edges edges = new Edges();

  private @Nullable Wiring wiring;
  private @Nullable Chip chip;
  private volatile long edgesSeen;
  private long edgesAtLastEvent;
  private long receivingUntilUs;
  private long heardAtUs;
  private long checkedAtUs;

  /**
   * Touches no hardware until it is started.
   *
   * @throws IllegalArgumentException if the HAT cannot send with that power
   */
  public HatRadio(Board board, Hat hat, LoraSettings settings, Timeouts timeouts) {
    super(
        hat.name(),
        profileOf(settings),
        "busy_timeouts",
        "missed_interrupts",
        "tx_timeouts",
        "cad_timeouts",
        "deaf_resets",
        "silence_resets",
        "crc_errors",
        "foreign_frames");
    hat.chipDbm(settings.powerDbm());
    this.board = board;
    this.hat = hat;
    this.settings = settings;
    this.timeouts = timeouts;
  }

  /** The HAT on this Raspberry Pi. */
  public static Radio of(Hat hat, LoraSettings settings) {
    return new HatRadio(Board.raspberryPi(), hat, settings, Timeouts.DEFAULT);
  }

  /** The same for every HAT, and for the simulator's LoRa radio. */
  public static RadioProfile profileOf(LoraSettings settings) {
    return settings.profile(TURNAROUND_US + SENSE_SYMBOLS * settings.modulation().symbolUs());
  }

  @Override
  protected void open() throws IOException {
    if (wiring == null) {
      wiring = new Wiring(board, hat, timeouts.answerUs(), edges::rise);
    } else {
      wiring.claimInterrupt();
    }
    wiring.reset();
    chip =
        switch (hat.family()) {
          case SX1262 -> new Sx1262(wiring, hat, settings);
          case SX1276 -> new Sx1276(wiring, hat, settings, timeouts.answerUs());
        };
    chip.configure();
    listen(chip);
    heardAtUs = clock.nowUs();
  }

  @Override
  protected void watch() throws IOException {
    edges.awaitAfter(edgesSeen, POLL_US);
    synchronized (device) {
      if (chip == null) {
        return;
      }
      receive(chip);
      long nowUs = clock.nowUs();
      if (nowUs - checkedAtUs >= timeouts.checkEveryUs()) {
        checkedAtUs = nowUs;
        if (!chip.isListening()) {
          throw new RadioFault("deaf_resets", "the chip has stopped listening");
        }
        if (nowUs - heardAtUs > timeouts.silenceUs()) {
          throw new RadioFault("silence_resets", "nothing has been heard for a long time");
        }
      }
    }
  }

  @Override
  protected boolean send(byte[] frame, int station, boolean senseFirst) throws IOException {
    Chip radio = Objects.requireNonNull(chip);
    pause(heardAtUs + GUARD_US - clock.nowUs());
    // Sending overwrites the buffer, so a frame that waits there is fetched first.
    receive(radio);
    // A chip that lost its settings would send on another frequency, or with another power.
    if (!radio.isListening()) {
      throw new RadioFault("deaf_resets", "the chip has stopped listening");
    }
    if (senseFirst && isChannelBusy(radio)) {
      return false;
    }
    radio.send(settings.rnodes() ? withRnodeHeader(frame) : frame);
    await(radio, Chip.SENT, profile().airtimeUs(frame.length), "tx_timeouts");
    listen(radio);
    return true;
  }

  private boolean isChannelBusy(Chip radio) throws IOException {
    // Activity detection would abort a reception, and may miss a frame that is past its preamble.
    if (clock.nowUs() < receivingUntilUs) {
      return true;
    }
    radio.sense();
    long senseUs = SENSE_SYMBOLS * settings.modulation().symbolUs();
    boolean busy = (await(radio, Chip.SENSED, senseUs, "cad_timeouts") & Chip.ACTIVITY) != 0;
    if (busy) {
      listen(radio);
    }
    return busy;
  }

  private void listen(Chip radio) throws IOException {
    receivingUntilUs = 0;
    radio.listen();
  }

  private void receive(Chip radio) throws IOException {
    int events = takeEvents(radio);
    long nowUs = clock.nowUs();
    // Noise can pass for a preamble, so each sign of a frame holds the channel only for a while.
    if ((events & (Chip.RECEIVED | Chip.CORRUPT)) != 0) {
      receivingUntilUs = 0;
    } else if ((events & (Chip.HEADER | Chip.PREAMBLE)) != 0) {
      int bytes = (events & Chip.HEADER) != 0 ? Modulation.MAX_FRAME_BYTES : 0;
      receivingUntilUs = Math.max(receivingUntilUs, nowUs + profile().airtimeUs(bytes));
    }
    if ((events & Chip.CORRUPT) != 0) {
      count("crc_errors");
    } else if ((events & Chip.RECEIVED) != 0) {
      heardAtUs = nowUs;
      byte[] frame = radio.frame();
      if (!settings.rnodes()) {
        deliver(frame, radio.reception());
      } else if (frame.length > 1 && (frame[0] & RNODE_SPLIT) == 0) {
        deliver(Arrays.copyOfRange(frame, 1, frame.length), radio.reception());
      } else {
        count("foreign_frames");
      }
    }
  }

  private static byte[] withRnodeHeader(byte[] frame) {
    return ByteBuffer.allocate(1 + frame.length).put((byte) 0).put(frame).array();
  }

  private int await(Chip radio, int event, long expectedUs, String counter) throws IOException {
    long deadlineUs = clock.nowUs() + expectedUs + timeouts.answerUs();
    while (!isClosed()) {
      edges.awaitAfter(edgesSeen, POLL_US);
      boolean late = clock.nowUs() > deadlineUs;
      int events = takeEvents(radio);
      if ((events & event) != 0) {
        return events;
      }
      if (late) {
        throw new RadioFault(counter, "the chip does not finish sending or sensing");
      }
    }
    throw new InterruptedIOException(hat.name() + " is closed");
  }

  private int takeEvents(Chip radio) throws IOException {
    edgesSeen = edges.count();
    int events = radio.takeEvents();
    if ((events & (Chip.RECEIVED | Chip.SENT | Chip.SENSED)) != 0) {
      // A poll can overtake an edge that is still on its way here.
      if (!edges.awaitAfter(edgesAtLastEvent, LATE_EDGE_US)) {
        count("missed_interrupts");
      }
      edgesAtLastEvent = edges.count();
    }
    return events;
  }

  @Override
  protected void stop() {
    chip = null;
    try {
      if (wiring != null) {
        wiring.reset();
      }
    } catch (IOException e) {
      Logger.debug("Cannot reset {}: {}", hat.name(), e.getMessage());
    }
  }

  @Override
  protected void release() {
    if (wiring != null) {
      wiring.release();
      wiring = null;
    }
  }
}
