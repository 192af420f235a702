package org.ringlet.gateway.collector;

import java.util.Arrays;
import java.util.Optional;

/**
 * Whether one link's margin has sunk below what is usual for it. It counts samples and not time, so
 * it needs no clock.
 */
final class MarginTrend {
  /** Above this, fading hardly ever costs a frame, however much better the link once was. */
  private static final int AMPLE_DB = 10;

  /** Twice the usual drift of a fixed link. */
  private static final int DROP_DB = 6;

  /** So many samples in a row begin or end it. Fewer would tell of every shower of rain. */
  private static final int IN_A_ROW = 4;

  /** About a month of reports on LoRa. */
  private static final int REMEMBERED = 90;

  /** Whole dB, as a ring. */
  private final byte[] earlier = new byte[REMEMBERED];

  private int count;
  private int next;
  private int disagreeingSamples;
  private boolean sinking;

  static boolean isLow(double marginDb, int usualDb) {
    return marginDb < AMPLE_DB && marginDb <= usualDb - DROP_DB;
  }

  void add(double marginDb) {
    boolean low = count >= IN_A_ROW && isLow(marginDb, usualDb());
    disagreeingSamples = low == sinking ? 0 : disagreeingSamples + 1;
    if (disagreeingSamples == IN_A_ROW) {
      sinking = low;
      disagreeingSamples = 0;
    }
    // A link that stays bad must not come to count as normal.
    if (!low && !sinking) {
      earlier[next] =
          (byte) Math.max(Byte.MIN_VALUE, Math.min(Byte.MAX_VALUE, Math.round(marginDb)));
      next = (next + 1) % REMEMBERED;
      count = Math.min(REMEMBERED, count + 1);
    }
  }

  /** The usual margin, while the link is below it. */
  Optional<Integer> usualMarginDb() {
    return sinking ? Optional.of(usualDb()) : Optional.empty();
  }

  private int usualDb() {
    byte[] sorted = Arrays.copyOf(earlier, count);
    Arrays.sort(sorted);
    return sorted[count / 2];
  }
}
