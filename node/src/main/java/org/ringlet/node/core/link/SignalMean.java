package org.ringlet.node.core.link;

import org.jspecify.annotations.Nullable;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;

/** The mean level of a neighbour's last frames. A single frame fades by several dB. */
final class SignalMean {
  private static final int FRAMES_REMEMBERED = 8;

  private int frames;
  private double rssiDbm;
  private double snrDb;

  void add(Reception reception) {
    if (Double.isFinite(reception.rssiDbm()) && Double.isFinite(reception.snrDb())) {
      frames = Math.min(FRAMES_REMEMBERED, frames + 1);
      rssiDbm += (reception.rssiDbm() - rssiDbm) / frames;
      snrDb += (reception.snrDb() - snrDb) / frames;
    }
  }

  /** Null for a radio that does not measure, or whose levels say nothing of loss. */
  @Nullable Signal on(RadioProfile radio) {
    return frames == 0 || Double.isNaN(radio.snrFloorDb())
        ? null
        : new Signal(rssiDbm, snrDb, snrDb - radio.snrFloorDb());
  }
}
