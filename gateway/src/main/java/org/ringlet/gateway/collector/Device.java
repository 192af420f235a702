package org.ringlet.gateway.collector;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;

/**
 * A sensor or output, and which of its readings is the latest.
 *
 * <p>Within a stream the sequence decides. Across a node's restarts nothing is certain: times go
 * back with a gateway's clock, and sequences with a card that has failed or been replaced. So the
 * node's report, which names the boot that is running, decides.
 */
final class Device {
  /** Few restarts fall between two reports. */
  private static final int MAX_CANDIDATES = 3;

  /** A reading with its time by this collector's clock. */
  private record Dated(ReadingMessage reading, Instant time) {
    Dated shifted(Duration step) {
      return new Dated(reading, time.plus(step));
    }
  }

  /** The last readings of other streams, one of which a report may yet name. Oldest first. */
  private final List<Dated> candidates = new ArrayList<>();

  private Dated latest;
  private ReadingMessage described;

  Device(ReadingMessage first, Instant time) {
    latest = new Dated(first, time);
    described = first;
  }

  ReadingMessage latest() {
    return latest.reading;
  }

  /** Of the latest reading, by this collector's clock. */
  Instant time() {
    return latest.time;
  }

  /** The last reading that was no fault, or else the first. */
  ReadingMessage described() {
    return described;
  }

  /** Returns whether the reading is now the latest. */
  boolean offer(ReadingMessage reading, Instant time, @Nullable StateMessage state, Instant now) {
    // A repeat of an earlier reading must not stand for its stream.
    if (candidates.stream()
        .anyMatch(
            candidate ->
                candidate.reading.stream().equals(reading.stream())
                    && candidate.reading.hasHigherSequence(reading))) {
      return false;
    }
    Dated offered = new Dated(reading, time);
    Optional<Boolean> certain = reading.follows(latest.reading);
    boolean later = certain.orElseGet(() -> seemsLater(offered, state, now));
    if (certain.isEmpty()) {
      keepAsCandidate(later ? latest : offered);
    }
    if (later) {
      show(offered);
    }
    return later;
  }

  private boolean seemsLater(Dated offered, @Nullable StateMessage state, Instant now) {
    // A time in the future says nothing, and must not shut out every later reading.
    boolean byTime =
        Registry.isAhead(latest.time, now)
            || (!Registry.isAhead(offered.time, now) && !latest.time.isAfter(offered.time));
    // Where both agree, the report is more likely to be the one from before the restart.
    if (state == null || byTime == offered.reading.hasHigherSequence(latest.reading)) {
      return byTime;
    }
    return offered.reading.isOfBoot(state.boot())
        || (byTime && !latest.reading.isOfBoot(state.boot()));
  }

  private void keepAsCandidate(Dated loser) {
    dropCandidateOf(loser);
    candidates.add(loser);
    if (candidates.size() > MAX_CANDIDATES) {
      candidates.remove(0);
    }
  }

  private void dropCandidateOf(Dated sameStream) {
    candidates.removeIf(
        candidate -> candidate.reading.stream().equals(sameStream.reading.stream()));
  }

  private void show(Dated winner) {
    dropCandidateOf(winner);
    latest = winner;
    described = winner.reading.fault() == null ? winner.reading : described;
  }

  /** A report has named the running boot. */
  void onBoot(int boot) {
    Optional<Dated> named =
        candidates.stream().filter(candidate -> candidate.reading.isOfBoot(boot)).findFirst();
    if (named.isPresent()) {
      Dated former = latest;
      show(named.get());
      keepAsCandidate(former);
    }
  }

  void onClockStep(Duration step) {
    latest = latest.shifted(step);
    candidates.replaceAll(candidate -> candidate.shifted(step));
  }
}
