package org.ringlet.gateway.clock;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BiConsumer;

/**
 * Judges whether the times that a bridge gives to readings can be believed. Each start and each
 * step of the clock begins a new <em>setting</em>, whose name the readings carry. A setting is in
 * doubt from the start if it does not fit the last time that was believed, and is called into doubt
 * later if the clock contradicts it.
 */
public final class ClockTrust {
  private static final Duration LONGEST_BELIEVED_PAUSE = Duration.ofDays(30);

  /** A clock that nobody has corrected for so long is the best there is. */
  private static final Duration PROBATION = Duration.ofDays(1);

  private static final int MAX_UNCONFIRMED = 16;

  /**
   * What outlives a restart.
   *
   * @param believedMs the last time that was believed; 0 if there is none
   * @param beforeStepMs the same from before the step that began the unconfirmed settings
   * @param unconfirmed the settings since a step, until a time server or the probation confirms it
   * @param probationMs for how long the clock has run without a contradiction
   */
  public record Memory(
      long believedMs, long beforeStepMs, List<String> unconfirmed, long probationMs) {
    public static final Memory NONE = new Memory(0, 0, List.of(), 0);

    public Memory {
      unconfirmed = List.copyOf(unconfirmed);
    }
  }

  /** Hears that a setting's times are in doubt, and what corrects them, or zero. */
  private final BiConsumer<String, Duration> doubts;

  private final List<String> unconfirmed;
  private long believedMs;
  private long beforeStepMs;
  private long probationMs;
  private long lastMs;
  private String setting = "";
  private boolean inDoubt;

  public ClockTrust(Memory memory, Instant now, BiConsumer<String, Duration> doubts) {
    this.doubts = doubts;
    believedMs = memory.believedMs;
    beforeStepMs = memory.beforeStepMs;
    unconfirmed = new ArrayList<>(memory.unconfirmed);
    probationMs = memory.probationMs;
    lastMs = now.toEpochMilli();
    begin(false);
  }

  public void update(WallClock.Tick tick, boolean synchronised) {
    long nowMs = tick.now().toEpochMilli();
    probationMs += nowMs - lastMs - tick.step().toMillis();
    lastMs = nowMs;
    if (!tick.step().isZero()) {
      String former = setting;
      boolean formerInDoubt = inDoubt;
      unconfirmed.remove(former);
      probationMs = 0;
      begin(true);
      // A step may as well be to a wrong time, so only a better clock corrects a worse one.
      boolean better = synchronised || (formerInDoubt && !inDoubt);
      doubts.accept(former, better ? tick.step() : Duration.ZERO);
    }
    if (synchronised || probationMs > PROBATION.toMillis()) {
      inDoubt = false;
      unconfirmed.clear();
      beforeStepMs = 0;
    }
    if (!inDoubt) {
      believedMs = nowMs;
    }
    if (!inDoubt && beforeStepMs == 0) {
      probationMs = 0;
    }
  }

  private void begin(boolean byStep) {
    if (isBehind() && beforeStepMs != 0) {
      unconfirmed.forEach(each -> doubts.accept(each, Duration.ZERO));
      unconfirmed.clear();
      believedMs = beforeStepMs;
      beforeStepMs = 0;
    }
    setting = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextInt());
    inDoubt =
        believedMs != 0 && (isBehind() || lastMs - believedMs > LONGEST_BELIEVED_PAUSE.toMillis());
    if (!inDoubt && byStep && beforeStepMs == 0) {
      beforeStepMs = believedMs;
    }
    if (!inDoubt && beforeStepMs != 0) {
      if (unconfirmed.size() == MAX_UNCONFIRMED) {
        unconfirmed.remove(0);
      }
      unconfirmed.add(setting);
    }
  }

  private boolean isBehind() {
    return lastMs < believedMs - WallClock.TOLERANCE.toMillis();
  }

  public String setting() {
    return setting;
  }

  public boolean isInDoubt() {
    return inDoubt;
  }

  public Memory memory() {
    return new Memory(believedMs, beforeStepMs, unconfirmed, probationMs);
  }
}
