package org.ringlet.sim.bench;

import static org.ringlet.node.text.Durations.HOUR_US;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.function.IntConsumer;
import java.util.random.RandomGenerator;
import org.ringlet.hal.Reception;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.engine.Station;

/**
 * Our model of managed flooding, after Meshtastic's description and its firmware's timing: not
 * Meshtastic's code. It is flattered in that it sends nothing but the readings, with no encoding
 * overhead and no acknowledgement from the gateway.
 */
final class FloodingModel implements Station {
  private static final int HEADER_BYTES = 16;
  private static final int WINDOW_MIN = 3;
  private static final int WINDOW_MAX = 8;
  private static final int RESENDS = 3;
  private static final int MAX_QUEUED = 16;
  private static final long PROCESSING_US = 4_500_000;

  private record Packet(int id, int hopsLeft, int window, boolean own) {}

  private final Simulation simulation;
  private final Board board;
  private final RandomGenerator random;
  private final IntConsumer onHeard;
  private final LoraSettings lora;
  private final int frameBytes;
  private final long slotUs;
  private final BitSet seen = new BitSet();
  private final BitSet echoed = new BitSet();
  private final ArrayDeque<Packet> queue = new ArrayDeque<>();
  private final ArrayDeque<Long> lastHour = new ArrayDeque<>();
  private Packet onAir;
  private boolean waiting;

  /** {@code onHeard} gets each reading's id the first time that it comes by. */
  FloodingModel(
      Simulation simulation,
      Board board,
      int payloadBytes,
      RandomGenerator random,
      IntConsumer onHeard) {
    this.simulation = simulation;
    this.board = board;
    this.random = random;
    this.onHeard = onHeard;
    this.lora = simulation.scenario().lora();
    this.frameBytes = HEADER_BYTES + payloadBytes;
    this.slotUs = 5 * lora.modulation().symbolUs() / 2 + 7600;
    board.install(this);
  }

  /** Hearing anyone repeat it is the sender's acknowledgement. */
  void originate(int id, int hopLimit) {
    seen.set(id);
    resend(new Packet(id, hopLimit, WINDOW_MIN, true), RESENDS);
  }

  private void resend(Packet packet, int left) {
    if (!echoed.get(packet.id)) {
      enqueue(packet);
      long timeoutUs =
          2 * airtimeUs() + ((1L << WINDOW_MAX) + 2 * WINDOW_MAX) * slotUs + PROCESSING_US;
      if (left > 0) {
        simulation.timeline().after(timeoutUs, () -> resend(packet, left - 1));
      }
    }
  }

  private long airtimeUs() {
    return lora.modulation().airtimeUs(frameBytes);
  }

  @Override
  public void onFrame(int radio, byte[] frame, Reception reception, Object tag) {
    int id = ByteBuffer.wrap(frame).getInt();
    if (seen.get(id)) {
      echoed.set(id);
      queue.removeIf(packet -> packet.id == id);
      return;
    }
    seen.set(id);
    onHeard.accept(id);
    if (frame[4] > 0) {
      // The faintest receiver, which is likely the farthest, goes first.
      double strength = Math.min(1, Math.max(0, (reception.snrDb() + 20) / 30));
      enqueue(
          new Packet(
              id, frame[4] - 1, WINDOW_MIN + (int) (strength * (WINDOW_MAX - WINDOW_MIN)), false));
    }
  }

  private void enqueue(Packet packet) {
    if (queue.size() < MAX_QUEUED) {
      queue.add(packet);
      contend();
    }
  }

  private void contend() {
    Packet next = queue.peek();
    if (next != null && !waiting && onAir == null) {
      waiting = true;
      long slots = (next.own ? 0 : 2 * WINDOW_MAX) + random.nextLong(1L << next.window);
      simulation.timeline().after(slots * slotUs, () -> transmit(next));
    }
  }

  private void transmit(Packet packet) {
    waiting = false;
    while (!lastHour.isEmpty() && lastHour.getFirst() <= simulation.nowUs() - HOUR_US) {
      lastHour.remove();
    }
    boolean legal =
        (double) ((lastHour.size() + 1) * airtimeUs()) <= lora.subBand().dutyCycle() * HOUR_US;
    if (queue.remove(packet) && legal) {
      onAir = packet;
      board.transmit(
          ByteBuffer.allocate(frameBytes).putInt(packet.id).put((byte) packet.hopsLeft).array(),
          true);
    }
    contend();
  }

  @Override
  public void onTransmitted(int radio, boolean sent) {
    if (sent) {
      lastHour.add(simulation.nowUs());
    } else if (!echoed.get(onAir.id)) {
      queue.addFirst(onAir);
    }
    onAir = null;
    contend();
  }
}
