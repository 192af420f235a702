package org.ringlet.hal.driver;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.hal.Threads;
import org.tinylog.Logger;

/**
 * A radio with a thread that listens while the device works, and reopens it when it does not.
 *
 * <p>Only that thread reopens, so a fault can never be charged to a device opened after it.
 */
public abstract class SupervisedRadio implements Radio {
  private static final long FIRST_RETRY_MS = 50;
  private static final long LAST_RETRY_MS = 5000;

  /** Held throughout {@link #open}, {@link #send}, {@link #stop} and {@link #release}. */
  protected final Object device = new Object();

  private final String name;
  private final RadioProfile profile;
  private final Map<String, Long> counters = new ConcurrentSkipListMap<>();
  private final CountDownLatch closed = new CountDownLatch(1);
  private volatile Receiver receiver = (frame, reception) -> {};
  private volatile boolean working;
  private @Nullable Thread supervisor;

  protected SupervisedRadio(String name, RadioProfile profile, String... counterNames) {
    this.name = name;
    this.profile = profile;
    for (String counter : counterNames) {
      counters.put(counter, 0L);
    }
    counters.put("io_errors", 0L);
    counters.put("recoveries", 0L);
    counters.put("failed_recoveries", 0L);
  }

  /** Brings the device from any state to listening. */
  protected abstract void open() throws IOException;

  /** Waits a fraction of a second for frames, and checks the device's health when that is due. */
  protected abstract void watch() throws IOException;

  protected abstract boolean send(byte[] frame, int station, boolean senseFirst) throws IOException;

  /** Undoes {@link #open}, or whatever part of it was done. */
  protected abstract void stop();

  /** Gives up what is kept from one {@link #open} to the next. */
  protected void release() {}

  @Override
  public final RadioProfile profile() {
    return profile;
  }

  /** A start that failed holds nothing, and may be tried again. */
  @Override
  public final void start(Receiver receiver) throws IOException {
    synchronized (device) {
      if (supervisor != null || isClosed()) {
        throw new IllegalStateException(name + " has been started or closed already");
      }
      this.receiver = receiver;
      try {
        open();
      } catch (IOException e) {
        stop();
        release();
        throw e;
      }
      working = true;
      supervisor = Threads.vital("radio " + name, this::supervise);
      supervisor.start();
    }
  }

  @Override
  public final boolean transmit(byte[] frame, int station, boolean senseFirst) throws IOException {
    if (frame.length == 0 || frame.length > profile.maxFrameBytes()) {
      throw new IllegalArgumentException(
          "a frame must be 1 to " + profile.maxFrameBytes() + " bytes, not " + frame.length);
    }
    // Checked before the lock too, so that a caller does not wait out a slow reopening.
    requireWorking();
    synchronized (device) {
      requireWorking();
      try {
        return send(frame, station, senseFirst);
      } catch (IOException e) {
        fail(e);
        throw e;
      }
    }
  }

  @Override
  public final Map<String, Long> counters() {
    return new TreeMap<>(counters);
  }

  @Override
  public final void close() {
    closed.countDown();
    synchronized (device) {
      working = false;
      stop();
      release();
    }
  }

  protected final void count(String counter) {
    counters.merge(counter, 1L, Long::sum);
  }

  protected final void deliver(byte[] frame, Reception reception) {
    try {
      receiver.onFrame(frame, reception);
    } catch (RuntimeException e) {
      count("receiver_errors");
      Logger.error(e, "Radio {}: a frame could not be handed over", name);
    }
  }

  protected final boolean isClosed() {
    return closed.getCount() == 0;
  }

  /** Sleeps, but throws as soon as the radio is closed. */
  protected final void pause(long micros) throws InterruptedIOException {
    try {
      if (closed.await(micros, TimeUnit.MICROSECONDS)) {
        throw new InterruptedIOException(name + " is closed");
      }
    } catch (InterruptedException e) {
      throw interrupted();
    }
  }

  /** What to throw on catching an {@link InterruptedException}; it keeps the thread's flag set. */
  public static InterruptedIOException interrupted() {
    Thread.currentThread().interrupt();
    return new InterruptedIOException("interrupted");
  }

  private void requireWorking() throws IOException {
    if (!working) {
      throw new IOException(name + " is out of service");
    }
  }

  private void supervise() {
    long retryMs = FIRST_RETRY_MS;
    while (!isClosed()) {
      try {
        if (working) {
          watch();
          retryMs = FIRST_RETRY_MS;
        } else {
          pause(retryMs * 1000);
          retryMs = Math.min(2 * retryMs, LAST_RETRY_MS);
          recover();
        }
      } catch (IOException | RuntimeException e) {
        fail(e);
      }
    }
  }

  private void fail(Exception cause) {
    synchronized (device) {
      if (working && !isClosed()) {
        working = false;
        stop();
        count(cause instanceof RadioFault fault ? fault.counter() : "io_errors");
        Logger.warn("Radio {}: {}; reopening it", name, cause.getMessage());
      }
    }
  }

  private void recover() {
    synchronized (device) {
      if (isClosed()) {
        return;
      }
      try {
        open();
        working = true;
        count("recoveries");
        Logger.info("Radio {} works again", name);
      } catch (IOException | RuntimeException e) {
        stop();
        count("failed_recoveries");
        Logger.debug("Radio {}: {}", name, e.getMessage());
      }
    }
  }
}
