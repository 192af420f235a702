package org.ringlet.gateway.bridge;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.clock.ClockTrust;
import org.ringlet.gateway.clock.WallClock;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.ClockNotice;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.Spooled;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Reading;
import org.ringlet.node.daemon.GroupCommit;
import org.ringlet.node.text.TextFile;
import org.tinylog.Logger;

/**
 * Dates the readings that come from the mesh and puts them in the spool, or knows why it cannot.
 */
final class Spooler {
  private static final Duration RETRY = Duration.ofSeconds(5);

  /**
   * Losing the readers' positions only causes readings to be sent again, so they are written
   * together with the next reading. This is longer than the interval of the node's group commit.
   */
  private static final Duration READER_MARKS_WAIT = Duration.ofMinutes(3);

  private static final Duration CLOCK_MARK_WAIT = Duration.ofHours(1);
  private static final int MAX_NOTICES = 64;

  private record Open(Spool spool, ClockTrust trust) {}

  private final Address self;
  private final GatewayConfig config;
  private final @Nullable GroupCommit commit;
  private final WallClock clock = new WallClock();
  private final Runnable onClockStep;
  private final List<ClockNotice> notices = new ArrayList<>();
  private @Nullable Open open;
  private long retryNs = System.nanoTime();
  private @Nullable String failure;
  private String writtenSetting = "";
  private volatile @Nullable String damage;
  private volatile boolean moved;

  Spooler(Address self, GatewayConfig config, @Nullable GroupCommit commit, Runnable onClockStep) {
    this.commit = commit;
    this.self = self;
    this.config = config;
    this.onClockStep = onClockStep;
  }

  /** Empty for as long as it cannot be read. */
  synchronized Optional<Spool> spool() {
    return Optional.ofNullable(open).map(Open::spool);
  }

  /**
   * True once it is on disk, or will be before its receipt leaves. Throws {@link
   * MalformedException} if it holds no sample.
   */
  synchronized boolean take(Reading reading) {
    if (open == null) {
      return false;
    }
    Instant now = readClock(open);
    ReadingMessage message = ReadingMessage.of(reading, self, now, config.directory());
    if (open.spool.size() >= config.bridging().spoolReadings()) {
      fail("it is full");
      return false;
    }
    Spool spool = open.spool;
    ReadingMessage dated = message.datedBy(open.trust.setting(), open.trust.isInDoubt());
    // A subscriber may see it at once, so the disk must know the clock's setting that dated it.
    boolean mayWait =
        commit != null
            && failure == null
            && notices.isEmpty()
            && open.trust.setting().equals(writtenSetting);
    boolean taken = (mayWait && spool.gather(dated)) || write(spool, List.of(dated));
    if (taken && commit != null) {
      commit.onGathered(() -> flush(spool));
    }
    return taken;
  }

  private synchronized void flush(Spool spool) throws IOException {
    if (spool.hasGathered() && !write(spool, List.of())) {
      throw new IOException("the spool cannot be written");
    }
  }

  private Instant readClock(Open state) {
    WallClock.Tick tick = clock.read();
    state.trust.update(tick, WallClock.isSynchronised(tick.now()));
    state.spool.markClock(state.trust.memory());
    if (!tick.step().isZero()) {
      Logger.warn("The clock was set by {} s", tick.step().toSeconds());
      onClockStep.run();
    }
    return tick.now();
  }

  private void addClockNotice(String setting, Duration shift) {
    if (notices.size() < MAX_NOTICES) {
      notices.add(new ClockNotice(Json.VERSION, setting, self, shift.toMillis()));
    }
  }

  private boolean write(Spool spool, List<Spooled> messages) {
    try {
      spool.add(Stream.concat(notices.stream(), messages.stream()).toList());
      notices.clear();
      writtenSetting = open == null ? "" : open.trust.setting();
      failure = null;
      return true;
    } catch (IOException e) {
      fail(TextFile.reason(e));
      return false;
    }
  }

  private void fail(String cause) {
    if (failure == null) {
      Logger.warn("The spool takes no readings ({}); the nodes keep them", cause);
    }
    failure = cause;
    retryNs = System.nanoTime() + RETRY.toNanos();
  }

  /** One thread calls this, often. */
  void step() {
    Spool spool = maintain();
    if (spool != null && !moved) {
      try {
        SqliteSpool.moveInto(
            spool, config.dataDirectory().resolve("spool-" + self + ".db"), text -> damage = text);
        moved = true;
      } catch (IOException e) {
        synchronized (this) {
          fail(TextFile.reason(e));
        }
      }
    }
  }

  /** Returns the spool, unless a failure is too recent to try again. */
  private synchronized @Nullable Spool maintain() {
    if (open != null) {
      readClock(open);
    }
    if (System.nanoTime() - retryNs < 0) {
      return null;
    }
    if (open == null) {
      try {
        Spool spool = new Spool(config.dataDirectory().resolve("spool-" + self));
        open =
            new Open(
                spool,
                new ClockTrust(spool.marks().clock(), clock.read().now(), this::addClockNotice));
        readClock(open);
      } catch (IOException e) {
        fail(TextFile.reason(e));
        return null;
      }
    }
    boolean mayHaveRoom = open.spool.size() < config.bridging().spoolReadings();
    if (!notices.isEmpty() || (failure != null && mayHaveRoom) || areMarksDue(open.spool)) {
      write(open.spool, List.of());
    }
    return open.spool;
  }

  private static boolean areMarksDue(Spool spool) {
    Spool.Marks marks = spool.marks();
    Spool.Marks written = spool.written().orElse(null);
    if (written == null || !written.collectors().keySet().equals(marks.collectors().keySet())) {
      return true;
    }
    boolean readersMoved =
        spool.hasGathered()
            || written.published() != marks.published()
            || !written.collectors().equals(marks.collectors());
    return spool.sinceWritten().compareTo(readersMoved ? READER_MARKS_WAIT : CLOCK_MARK_WAIT) > 0;
  }

  synchronized List<Problem> problems() {
    List<Problem> problems = new ArrayList<>();
    if (failure != null) {
      problems.add(
          new Problem(
              "spool_failing",
              true,
              "The spool takes no readings (" + failure + "), so the nodes keep them."));
    }
    spool()
        .flatMap(Spool::damage)
        .or(() -> Optional.ofNullable(damage))
        .ifPresent(text -> problems.add(new Problem("spool_damaged", false, text)));
    if (open != null && open.trust.isInDoubt()) {
      problems.add(
          new Problem(
              "clock",
              false,
              "The clock is behind the last known time, or far ahead of it, so the times of readings are marked as uncertain. Set the clock."));
    }
    return problems;
  }

  synchronized void close() {
    if (open != null) {
      readClock(open);
      write(open.spool, List.of());
      open = null;
    }
  }
}
