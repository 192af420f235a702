package org.ringlet.node.daemon;

import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.ringlet.hal.Radio;
import org.ringlet.hal.Reception;
import org.ringlet.node.capture.LiveCapture;
import org.tinylog.Logger;

/**
 * Carries frames between one radio and the node. One thread serves both directions, so the node
 * always learns that a frame has left before it sees the answer.
 */
final class RadioPump {
  private static final int MAX_WAITING_FRAMES = 512;
  private static final long RETRY_START_MS = 1000;

  /** Far longer than the slowest frame and the reopening of its radio take. */
  private static final long STUCK_NS = TimeUnit.MINUTES.toNanos(5);

  private final Engine engine;
  private final int number;
  private final Radio radio;
  private final LiveCapture capture;

  /** Bounded by {@link #MAX_WAITING_FRAMES} received frames, and one to send. */
  private final BlockingQueue<Runnable> work = new LinkedBlockingQueue<>();

  private final AtomicLong overruns = new AtomicLong();
  private final AtomicLong failedStarts = new AtomicLong();
  private volatile String problem = "";
  private volatile long workSinceNs;
  private volatile boolean working;
  private volatile boolean started;
  private volatile boolean closed;

  RadioPump(Engine engine, int number, Radio radio, LiveCapture capture) {
    this.capture = capture;
    this.engine = engine;
    this.number = number;
    this.radio = radio;
  }

  /** Returns whether the radio listens; if not, {@link #problem} says why. */
  synchronized boolean tryStart() {
    if (!started && !closed) {
      try {
        radio.start(this::onFrame);
        started = true;
        problem = "";
      } catch (IOException e) {
        failedStarts.incrementAndGet();
        problem = String.valueOf(e.getMessage());
      }
    }
    return started;
  }

  /** Empty once the radio has started. From then on it looks after itself. */
  String problem() {
    return problem;
  }

  Map<String, Long> counters() {
    Map<String, Long> counters = new TreeMap<>(radio.counters());
    counters.put("overruns", overruns.get());
    counters.put("failed_starts", failedStarts.get());
    return counters;
  }

  private void onFrame(byte[] frame, Reception reception) {
    if (work.size() < MAX_WAITING_FRAMES) {
      work.add(
          () -> {
            capture.onFrame(number, false, frame);
            engine.call(node -> node.onFrame(number, frame, reception, null));
          });
    } else {
      overruns.incrementAndGet();
    }
  }

  void transmit(byte[] frame, int station, boolean senseFirst) {
    work.add(
        () -> {
          boolean sent = send(frame, station, senseFirst);
          if (sent && started) {
            capture.onFrame(number, true, frame);
          }
          engine.call(node -> node.onTransmitted(number, sent));
        });
  }

  /** A frame that failed counts as sent and lost: it may have used airtime. */
  private boolean send(byte[] frame, int station, boolean senseFirst) {
    try {
      return !started || radio.transmit(frame, station, senseFirst);
    } catch (IOException | RuntimeException e) {
      Logger.debug("A frame was not sent: {}", e);
      return true;
    }
  }

  void run() {
    long triedNs = System.nanoTime();
    try {
      while (!closed) {
        Runnable next = started ? work.take() : work.poll(RETRY_START_MS, TimeUnit.MILLISECONDS);
        if (next != null) {
          workSinceNs = System.nanoTime();
          working = true;
          next.run();
          working = false;
        }
        if (!started && System.nanoTime() - triedNs >= RETRY_START_MS * 1_000_000) {
          triedNs = System.nanoTime();
          if (tryStart()) {
            Logger.info("Radio {} has started", number + 1);
          }
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  boolean isStuck() {
    return working && System.nanoTime() - workSinceNs > STUCK_NS;
  }

  synchronized void close() {
    closed = true;
    work.add(() -> {});
    try {
      radio.close();
    } catch (IOException e) {
      Logger.warn("Radio {} did not close: {}", number + 1, e.getMessage());
    }
  }
}
