package org.ringlet.node.core.leaf;

import java.time.Duration;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.neighbours.HostPolicy;

/** Decides when a leaf that sleeps may power off. */
public final class Wake {
  /** By default it gives up after this long, or after {@link Pace#answerUs} if that is longer. */
  private static final long USUAL_LIMIT_US = 2 * Pace.MINUTE_US;

  /** Its closing frame to its host may wait so many slots for the channel. */
  private static final int FAREWELL_SLOTS = 16;

  /**
   * A timer may cut the power before the limit, so the sleep is written down after this long
   * already. Any sooner, and a node in a crash loop could pass the duty cycle.
   */
  private static final long STABLE_US = 20 * Pace.SECOND_US;

  private final Context context;
  private final Link link;
  private final HostPolicy host;
  private final CheckIn checkIn;
  private final BooleanSupplier isAllSent;
  private final Timers.Timer timer;
  private Consumer<Boolean> then = complete -> {};
  private long deadlineUs;
  private long restUs;
  private boolean leaving;
  private boolean complete;

  /** {@code isAllSent} says that no reading awaits a receipt, and no datagram its outcome. */
  public Wake(
      Context context, Link link, HostPolicy host, CheckIn checkIn, BooleanSupplier isAllSent) {
    this.context = context;
    this.link = link;
    this.host = host;
    this.checkIn = checkIn;
    this.isAllSent = isAllSent;
    this.timer = context.timers.create(this::look);
  }

  /**
   * Ends the wake once the readings are delivered and a gateway has nothing more for this leaf.
   *
   * @param backIn from now until the next wake
   * @param limit how long from its start the node may stay awake; zero for the default
   * @param whenOver is told whether all was done, or time ran out
   */
  public void finish(Duration backIn, Duration limit, Consumer<Boolean> whenOver) {
    long limitUs =
        limit.isZero()
            ? Math.max(USUAL_LIMIT_US, context.pace.answerUs())
            : 1000 * limit.toMillis();
    then = whenOver;
    deadlineUs = context.nowUs() - context.uptimeUs() + limitUs;
    checkIn.announceSleep(1000 * backIn.toMillis());
    // Half of it, so that the duty cycle holds even if the timer is set twice as fast as stated.
    restUs = 1000 * backIn.toMillis() / 2;
    context.timers.create(() -> link.expectRest(restUs)).after(STABLE_US);
    timer.after(0);
  }

  private void look() {
    boolean late = context.nowUs() >= deadlineUs;
    if (leaving && (late || link.isIdle())) {
      link.expectRest(restUs);
      context.guard(() -> then.accept(complete));
      return;
    }
    if (!leaving) {
      complete = checkIn.isReleased() && isAllSent.getAsBoolean() && link.isIdle();
      if (complete || late) {
        leaving = true;
        deadlineUs = context.nowUs() + FAREWELL_SLOTS * context.pace.slotUs();
        host.leave();
      }
    }
    timer.after(context.pace.slotUs());
  }
}
