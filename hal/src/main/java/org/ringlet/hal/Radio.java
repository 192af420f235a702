package org.ringlet.hal;

import java.io.Closeable;
import java.io.IOException;
import java.util.Map;

/**
 * Sends and receives whole frames, with no promise that one arrives.
 *
 * <p>A driver looks after its own health: once started, it notices a stuck, deaf or vanished
 * device, keeps trying to bring it back, and counts both.
 */
public interface Radio extends Closeable {
  /** The station that stands for everyone in range, and the only one on a radio without any. */
  int EVERYONE = -1;

  /** Takes frames on a thread of the driver's, which it must not block. */
  @FunctionalInterface
  interface Receiver {
    /** Hands over a frame, which now belongs to the receiver. */
    void onFrame(byte[] frame, Reception reception);
  }

  /** What this radio can do and may do. Constant, and known before {@link #start}. */
  RadioProfile profile();

  /**
   * Opens the device and starts to listen.
   *
   * @throws IOException with a message that tells the owner what to mend
   */
  void start(Receiver receiver) throws IOException;

  /**
   * Sends one frame and returns once it has left. One thread at a time calls this. A driver never
   * repeats a frame, since the caller accounts for all airtime.
   *
   * @param station {@link #EVERYONE}, or a {@link Reception#station} that this radio reported
   * @param senseFirst whether to listen first, and hold back if someone else is sending
   * @return false if the channel was busy, so that nothing was sent
   * @throws IOException if the device failed; the frame may have been sent
   */
  boolean transmit(byte[] frame, int station, boolean senseFirst) throws IOException;

  /** Faults and recoveries since the start, by name, such as {@code busy_timeouts}. */
  Map<String, Long> counters();
}
