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
final class Installation {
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
  private final PageTransfer transfer;
  private final Supplier<Installer> installer;
  private final Timers.Timer reviewTimer;
  private final Timers.Timer reportTimer;
  private final Mover mover;
  private final Backoff tries = new Backoff();
  private @Nullable Change change;
  private InstallStatus status = InstallStatus.WAITING;
  private boolean unreported;
  private boolean installing;

  /** Its part in one piece, for as long as the installer is too busy to take it. */
  private byte @Nullable [] content;

  Installation(
      Context context,
      Link link,
      Uplink uplink,
      Trust trust,
      Orders orders,
      PageTransfer transfer,
      Supplier<Installer> installer) {
    this.context = context;
    this.link = link;
    this.uplink = uplink;
    this.trust = trust;
    this.orders = orders;
    this.transfer = transfer;
    this.installer = installer;
    this.reviewTimer = context.timers.create(this::review);
    this.reportTimer = context.timers.create(this::report);
    this.mover = new Mover(context, this::isInTouch, installer, this::onProgress);
    uplink.onWayFound(
        () -> {
          if (unreported) {
            reportAnew();
          }
        });
  }

  /** A trial of the order before is never confirmed, and so ends in going back. */
  void follow(Change latest) {
    change = latest;
    status = InstallStatus.WAITING;
    unreported = false;
    installing = false;
    content = null;
    mover.follow(latest, status);
    reviewTimer.within(0);
  }

  void onProgress() {
    if (change != null) {
      reviewTimer.within(0);
    }
  }

  void onWakeComplete() {
    mover.onWakeComplete();
  }

  boolean isIdle() {
    // A final status needs the coordinator, and that may be gone for good.
    boolean waited =
        status.stage().isForCoordinator()
            && tries.attempts() > 0
            && context.nowUs() - tries.lastUs() > PageTransfer.leafTimeoutUs(context.pace);
    return (!unreported || waited) && !installing && !reviewTimer.isSet() && mover.isIdle();
  }

  private void review() {
    if (change == null) {
      return;
    }
    transfer.fetch(change, Change.INDEX);
    int part = change.partFor(context.address);
    if (part == Change.INDEX) {
      return;
    }
    Notice notice = change.notice;
    InstallStatus now =
        installer.get().status(notice.kind(), notice.number(), change.labelOf(part));
    installing = false;
    if (now.equals(InstallStatus.WAITING)) {
      // The owner has been told that it stays as it is, though the cause may have gone.
      now =
          change.isReported()
              ? InstallStatus.refused("it has refused this order before")
              : obtain(change, part);
    }
    if (!installing) {
      content = null;
    }
    if (!now.equals(status)) {
      status = now;
      unreported =
          !now.equals(InstallStatus.WAITING) && !(now.stage().isFinal() && change.isReported());
      reportAnew();
    }
    mover.follow(change, status);
  }

  /** A gateway would hear itself even if the order had cut it off from everyone. */
  private boolean isInTouch() {
    return uplink.hasWay() && link.neighbours().stream().anyMatch(Neighbour::isEstablished);
  }

  private InstallStatus obtain(Change wanted, int part) {
    Chain chain = Objects.requireNonNull(wanted.chain(part));
    if (chain.isComplete()) {
      long trialUs = Math.max(SHORTEST_TRIAL_US, TRIAL_ANSWERS * context.meshPace().longAnswerUs());
      installing = true;
      content = content == null ? chain.content() : content;
      reviewTimer.after(Pace.SECOND_US);
      installer
          .get()
          .install(
              wanted.notice.kind(),
              wanted.notice.number(),
              wanted.labelOf(part),
              content,
              Duration.ofMillis(trialUs / 1000));
      return status;
    }
    transfer.fetch(wanted, part);
    int percent = 100 * chain.held() / chain.head.pages();
    return chain.head.pages() < LONG_PAGES
        ? InstallStatus.WAITING
        : new InstallStatus(InstallStatus.Stage.FETCHING, percent - percent % PROGRESS_STEP, "");
  }

  /** The coordinator asks, because it has no final status of this node. */
  void onReminded() {
    unreported = !status.equals(InstallStatus.WAITING);
    reportAnew();
  }

  private void reportAnew() {
    tries.reset();
    long spreadUs = context.leaf ? 1 : SPREAD_BEACON_MINS * context.pace.beaconMinUs();
    reportTimer.within(context.random.nextLong(spreadUs));
  }

  private void report() {
    if (!unreported || change == null) {
      return;
    }
    boolean onTrial =
        status.stage() == InstallStatus.Stage.ON_TRIAL
            || status.stage() == InstallStatus.Stage.MOVED;
    Pace pace = context.meshPace();
    long longestUs =
        switch (status.stage()) {
          case ON_TRIAL -> pace.longAnswerUs();
          case MOVED -> LONGEST_MOVED_RETRY_ANSWERS * pace.longAnswerUs();
          default -> LONGEST_RETRY_BEACONS * pace.beaconMaxUs();
        };
    reportTimer.after(
        context.jitter(Pace.backOff(pace.longAnswerUs(), tries.attempts(), longestUs)));
    if (onTrial ? isInTouch() : uplink.hasWay()) {
      tries.note(context.nowUs());
      unreported = status.stage() != InstallStatus.Stage.FETCHING;
      StatusMessage message = message(change);
      orders.askForChanges(
          message.write(Type.STATUS.toAnyone()).bytes(message.tag(trust.keys().ownReadingKey())));
    }
  }

  private StatusMessage message(Change about) {
    return new StatusMessage(
        context.address, about.notice.kind(), about.notice.number(), context.bootId, status);
  }

  /** An answer to an earlier status cannot be told from a forged one, so neither is counted. */
  void onAcknowledged(byte[] tag) {
    if (change == null
        || !unreported
        || !MessageDigest.isEqual(tag, message(change).ackTag(trust.keys().ownReadingKey()))) {
      return;
    }
    unreported = false;
    if (status.stage() == InstallStatus.Stage.ON_TRIAL) {
      installer.get().keep(change.notice.kind());
      reviewTimer.within(0);
    } else if (status.stage().isFinal()) {
      change.setReported();
    }
  }
}
