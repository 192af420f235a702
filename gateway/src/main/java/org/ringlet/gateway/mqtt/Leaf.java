package org.ringlet.gateway.mqtt;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.report.LeafReport;
import org.ringlet.node.core.report.Report;

/**
 * What marks a state as a leaf's. Only one that sleeps has the times.
 *
 * @param wakesEveryS to within a second or two, since a report gives whole seconds
 */
public record Leaf(boolean sleeps, @Nullable Instant nextWake, @Nullable Long wakesEveryS) {
  /** Covers a board's boot and its search for a host. */
  private static final Duration BOOT_SLACK = Duration.ofMinutes(2);

  /** A timer board that is set by a resistor may be slow by a few percent, so allow a tenth. */
  private static final int DRIFT_DIVISOR = 10;

  public Leaf {
    Json.require(
        !sleeps
            || (nextWake != null
                && wakesEveryS != null
                && wakesEveryS >= 0
                && wakesEveryS <= 2L * Integer.MAX_VALUE),
        "leaf");
  }

  static @Nullable Leaf of(Report report, Instant time) {
    long everyS = (long) report.uptimeS() + report.nextWithinS();
    return LeafReport.of(report)
        .map(
            leaf ->
                leaf.sleeps()
                    ? new Leaf(true, time.plusSeconds(report.nextWithinS()), everyS)
                    : new Leaf(false, null, null))
        .orElse(null);
  }

  Leaf shifted(Duration shift) {
    return new Leaf(sleeps, nextWake == null ? null : nextWake.plus(shift), wakesEveryS);
  }

  /** From one wake to the next; zero for a leaf that stays on. */
  public Duration period() {
    return Duration.ofSeconds(wakesEveryS == null ? 0 : wakesEveryS);
  }

  /** How late a wake may be heard of without counting as missed. */
  public Duration slack() {
    return BOOT_SLACK.plus(period().dividedBy(DRIFT_DIVISOR));
  }
}
