package org.ringlet.node.core.change;

import java.security.MessageDigest;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Backoff;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.order.Orders;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.uplink.Uplink;

/** Takes this node through its part of the latest order of one kind, and tells a gateway. */
final class Adoption {
  /** A trial lasts for so many answer times, in which the node's relays may restart too. */
  private static final int TRIAL_ANSWERS = 16;

  /** On a fast radio, a trial and the way back together stay under two minutes. */
  private static final long SHORTEST_TRIAL_US = 75 * Pace.SECOND_US;

  /** Progress is told in steps of so many per cent, and only of a part that takes a while. */
  private static final int PROGRESS_STEP = 25;

  private static final int LONG_PAGES = 32;
  private static final int LONGEST_RETRY_BEACONS = 4;

  /** In a move, all nodes speak at once, but none has long to be heard. */
  private static final int LONGEST_MOVED_RETRY_ANSWERS = 4;

  private static final int SPREAD_BEACON_MINS = 4;

  private final Context context;
  private final Link link;
  private final Uplink uplink;
  private final Trust trust;
  private final Orders orders;
  private final Spread spread;
  private final Supplier<Installer> installer;
  private final Timers.Timer reviewer;
  private final Timers.Timer teller;
  private final Mover mover;
  private final Backoff tries = new Backoff();
  private @Nullable Change change;
  private Standing standing = Standing.WAITING;
  private boolean untold;
  private boolean installing;

  /** Its part in one piece, for as long as the installer is too busy to take it. */
  private byte @Nullable [] content;

  Adoption(
      Context context,
      Link link,
      Uplink uplink,
      Trust trust,
      Orders orders,
      Spread spread,
      Supplier<Installer> installer) {
    this.context = context;
    this.link = link;
    this.uplink = uplink;
    this.trust = trust;
    this.orders = orders;
    this.spread = spread;
    this.installer = installer;
    this.reviewer = context.timers.create(this::review);
    this.teller = context.timers.create(this::tell);
    this.mover = new Mover(context, this::isInTouch, installer, this::onProgress);
    uplink.onWayFound(
        () -> {
          if (untold) {
            tellAnew();
          }
        });
  }

  /** A trial of the order before is never confirmed, and so ends in going back. */
  void follow(Change latest) {
    change = latest;
    standing = Standing.WAITING;
    untold = false;
    installing = false;
    content = null;
    mover.follow(latest, standing);
    reviewer.within(0);
  }

  void onProgress() {
    if (change != null) {
      reviewer.within(0);
    }
  }

  void onWakeComplete() {
    mover.onWakeComplete();
  }

  boolean isIdle() {
    // A last word needs the keeper, and that may be gone for good.
    boolean waited =
        standing.stage().isForKeeper()
            && tries.attempts() > 0
            && context.nowUs() - tries.lastUs() > Spread.leafPatienceUs(context.pace);
    return (!untold || waited) && !installing && !reviewer.isSet() && mover.isIdle();
  }

  private void review() {
    if (change == null) {
      return;
    }
    spread.fetch(change, Change.INDEX);
    int part = change.partFor(context.address);
    if (part == Change.INDEX) {
      return;
    }
    Notice notice = change.notice;
    Standing now = installer.get().standing(notice.kind(), notice.number(), change.labelOf(part));
    installing = false;
    if (now.equals(Standing.WAITING)) {
      // The owner has been told that it stays as it is, though the cause may have gone.
      now =
          change.isReported()
              ? Standing.refused("it has refused this order before")
              : obtain(change, part);
    }
    if (!installing) {
      content = null;
    }
    if (!now.equals(standing)) {
      standing = now;
      untold = !now.equals(Standing.WAITING) && !(now.stage().isFinal() && change.isReported());
      tellAnew();
    }
    mover.follow(change, standing);
  }

  /** A gateway would hear itself even if the order had cut it off from everyone. */
  private boolean isInTouch() {
    return uplink.hasWay() && link.neighbours().stream().anyMatch(Neighbour::isEstablished);
  }

  private Standing obtain(Change wanted, int part) {
    Chain chain = Objects.requireNonNull(wanted.chain(part));
    if (chain.isComplete()) {
      long trialUs =
          Math.max(SHORTEST_TRIAL_US, TRIAL_ANSWERS * context.meshPace().patientAnswerUs());
      installing = true;
      content = content == null ? chain.content() : content;
      reviewer.after(Pace.SECOND_US);
      installer
          .get()
          .install(
              wanted.notice.kind(),
              wanted.notice.number(),
              wanted.labelOf(part),
              content,
              Duration.ofMillis(trialUs / 1000));
      return standing;
    }
    spread.fetch(wanted, part);
    int percent = 100 * chain.held() / chain.head.pages();
    return chain.head.pages() < LONG_PAGES
        ? Standing.WAITING
        : new Standing(Standing.Stage.FETCHING, percent - percent % PROGRESS_STEP, "");
  }

  /** The keeper asks, because it has no last word of this node. */
  void onReminded() {
    untold = !standing.equals(Standing.WAITING);
    tellAnew();
  }

  private void tellAnew() {
    tries.reset();
    long spreadUs = context.leaf ? 1 : SPREAD_BEACON_MINS * context.pace.beaconMinUs();
    teller.within(context.random.nextLong(spreadUs));
  }

  private void tell() {
    if (!untold || change == null) {
      return;
    }
    boolean onTrial =
        standing.stage() == Standing.Stage.ON_TRIAL || standing.stage() == Standing.Stage.MOVED;
    Pace pace = context.meshPace();
    long longestUs =
        switch (standing.stage()) {
          case ON_TRIAL -> pace.patientAnswerUs();
          case MOVED -> LONGEST_MOVED_RETRY_ANSWERS * pace.patientAnswerUs();
          default -> LONGEST_RETRY_BEACONS * pace.beaconMaxUs();
        };
    teller.after(context.jitter(Pace.backOff(pace.patientAnswerUs(), tries.attempts(), longestUs)));
    if (onTrial ? isInTouch() : uplink.hasWay()) {
      tries.note(context.nowUs());
      untold = standing.stage() != Standing.Stage.FETCHING;
      Word word = word(change);
      orders.askForChanges(
          word.write(Type.WORD.toAnyone()).bytes(word.tag(trust.keys().ownReadingKey())));
    }
  }

  private Word word(Change about) {
    return new Word(
        context.address, about.notice.kind(), about.notice.number(), context.bootId, standing);
  }

  /** An answer to an earlier word cannot be told from a forged one, so neither is counted. */
  void onNoted(byte[] tag) {
    if (change == null
        || !untold
        || !MessageDigest.isEqual(tag, word(change).notedTag(trust.keys().ownReadingKey()))) {
      return;
    }
    untold = false;
    if (standing.stage() == Standing.Stage.ON_TRIAL) {
      installer.get().keep(change.notice.kind());
      reviewer.within(0);
    } else if (standing.stage().isFinal()) {
      change.setReported();
    }
  }
}
