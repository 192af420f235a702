package org.ringlet.node.survey;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import org.ringlet.hal.Clock;
import org.ringlet.hal.Radio;
import org.ringlet.hal.Reception;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.NetworkKey;
import org.tinylog.Logger;

/**
 * A radio for survey messages, for one thread. It seals them with the network's key, and pays for
 * them from the same stored airtime budget as the node.
 */
final class Transceiver {
  /** The first byte of a frame. No frame of the mesh starts with it. */
  private static final int FORMAT = 0xff;

  /** The format, and the sender's address, boot id and serial number. */
  private static final int HEADER_BYTES = 1 + Integer.BYTES + Long.BYTES + Integer.BYTES;

  static final int FRAME_BYTES = HEADER_BYTES + Message.BYTES + Ccm.TAG_BYTES;
  private static final int MAX_WAITING_FRAMES = 16;

  record Heard(int from, Message message, Reception reception) {}

  @SuppressWarnings("ArrayRecordComponent") // Only queued, and never compared.
  private record Arrival(byte[] frame, Reception reception) {}

  private final Radio radio;
  private final int address;
  private final List<NetworkKey> keys;
  private final Clock clock = Clock.monotonic();
  private final Timers timers = new Timers(clock);
  private final Governor governor;
  private final BlockingQueue<Arrival> arrivals = new ArrayBlockingQueue<>(MAX_WAITING_FRAMES);
  private final long bootId = new SecureRandom().nextLong();
  private final long airtimeUs;
  private int serial;

  /** Starts the radio. It sends with the first key, and accepts any. */
  Transceiver(Radio radio, int address, List<NetworkKey> keys, Storage storage) throws IOException {
    this.radio = radio;
    this.address = address;
    this.keys = keys;
    this.governor = new Governor(radio.profile(), storage, timers, new Counters());
    this.airtimeUs = radio.profile().airtimeUs(FRAME_BYTES);
    radio.start(this::onFrame);
  }

  private void onFrame(byte[] frame, Reception reception) {
    if (frame.length == FRAME_BYTES
        && frame[0] == (byte) FORMAT
        && !arrivals.offer(new Arrival(frame, reception))) {
      Logger.debug("A survey frame was dropped, since too many wait");
    }
  }

  long nowUs() {
    return clock.nowUs();
  }

  /** The longest that an answer takes once a probe has left. */
  long answerTimeUs() {
    return 2 * (airtimeUs + radio.profile().turnaroundUs());
  }

  /** How long until a probe may go, leaving the node some airtime for when it starts again. */
  long untilProbeUs() {
    timers.readClock();
    return governor.waitUs(airtimeUs, Priority.DATA);
  }

  /** False if the duty cycle, a busy channel or a fault of the radio kept it off the air. */
  boolean send(Message message) {
    timers.readClock();
    if (!governor.tryCharge(airtimeUs)) {
      return false;
    }
    ByteBuffer frame = ByteBuffer.allocate(FRAME_BYTES);
    message.write(frame.put((byte) FORMAT).putInt(address).putLong(bootId).putInt(serial));
    cipher(keys.get(0), address, bootId).seal(nonce(serial++), frame.array(), HEADER_BYTES);
    try {
      boolean sent = radio.transmit(frame.array(), Radio.EVERYONE, true);
      if (!sent) {
        governor.refund(airtimeUs);
      }
      return sent;
    } catch (IOException e) {
      Logger.warn("Cannot send: {}", e.getMessage());
      return false;
    }
  }

  /** The next genuine message for this node, if one comes before that time. */
  Optional<Heard> receive(long untilUs) throws InterruptedException {
    do {
      Arrival arrival = arrivals.poll(untilUs - nowUs(), TimeUnit.MICROSECONDS);
      Optional<Heard> heard =
          arrival == null ? Optional.empty() : open(arrival.frame, arrival.reception);
      if (heard.isPresent() && heard.get().message.to() == address) {
        return heard;
      }
    } while (nowUs() < untilUs);
    return Optional.empty();
  }

  private Optional<Heard> open(byte[] frame, Reception reception) {
    for (NetworkKey key : keys) {
      ByteBuffer in = ByteBuffer.wrap(frame.clone()).position(1);
      int from = in.getInt();
      if (cipher(key, from, in.getLong()).open(nonce(in.getInt()), in.array(), HEADER_BYTES)) {
        return Optional.of(new Heard(from, Message.read(in), reception));
      }
    }
    return Optional.empty();
  }

  /** Each run has a random boot id, and so a key of its own under which serials start at 0. */
  private static Ccm cipher(NetworkKey key, int sender, long bootId) {
    return key.senderCipher(FORMAT, sender, bootId);
  }

  private static byte[] nonce(int serial) {
    return ByteBuffer.allocate(Ccm.NONCE_BYTES).putInt(serial).array();
  }
}
