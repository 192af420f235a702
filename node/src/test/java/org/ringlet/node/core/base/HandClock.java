package org.ringlet.node.core.base;

import java.util.SplittableRandom;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.Clock;
import org.ringlet.hal.RadioProfile;
import org.ringlet.node.core.crypto.LinkKeys;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.link.Link;

/** A node's surroundings, with time set by the test. */
public final class HandClock implements Clock {
  public static final RadioProfile RADIO =
      new RadioProfile("test", 1200, bytes -> 1000, 4000, false, AirtimeRule.UNLIMITED);

  public long nowUs;

  @Override
  public long nowUs() {
    return nowUs;
  }

  /** A fresh boot. */
  public Context context(int address, long seed) {
    return new Context(
        address,
        Role.RELAY,
        new Timers(this),
        new Counters(),
        Tap.NONE,
        Pace.of(RADIO),
        new SplittableRandom(seed));
  }

  public static Link linkOf(Context context) {
    return new Link(context, LinkKeys.of(NetworkKey.random(0, context.random)), () -> {});
  }
}
