package org.ringlet.node.core.change;

import java.time.Duration;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;

/**
 * Takes a node that is ready for a {@link Move} to the new channel, and back. Only the
 * coordinator's last step ends that. Until a node has heard it, it tries both channels in turn,
 * ever more rarely.
 */
final class Mover {
  /** As parts of its trial: how long a node first waits on the old channel, and on the new. */
  private static final int FIRST_WAITS_PER_TRIAL = 8;

  private static final int SEARCHES_PER_TRIAL = 4;

  /** Each try restarts the node, and leaves the nodes behind it without their relay. */
  private static final long LONGEST_WAIT_US = 6 * Pace.HOUR_US;

  /** A leaf has to try both channels within one wake. */
  private static final long SHORTEST_LEAF_WAIT_US = 20 * Pace.SECOND_US;

  /** No event tells that the installer is free again, so a node that is moving looks this often. */
  private static final long REVIEW_US = Pace.SECOND_US;

  private final Context context;
  private final BooleanSupplier isInTouch;
  private final Supplier<Installer> installer;
  private final Runnable onEnded;
  private final Timers.Timer timer;
  private final Timers.Timer withdrawal;

  private @Nullable Change change;
  private InstallStatus status = InstallStatus.WAITING;
  private long inTouchUs;
  private boolean leaving;

  /** The node has just come back from the new channel. */
  private boolean returned;

  /** {@code onEnded} hears that the installer has a new status. */
  Mover(
      Context context, BooleanSupplier isInTouch, Supplier<Installer> installer, Runnable onEnded) {
    this.context = context;
    this.isInTouch = isInTouch;
    this.installer = installer;
    this.onEnded = onEnded;
    this.timer = context.timers.create(this::review);
    this.withdrawal = context.timers.create(() -> installer.get().goBack());
    this.inTouchUs = context.nowUs();
  }

  void follow(Change latest, InstallStatus now) {
    if (!latest.equals(change)) {
      leaving = false;
      if (status.stage() == InstallStatus.Stage.MOVED) {
        // The move is withdrawn. The node stays only to pass the later order on.
        withdrawal.after(Move.spreadUs(context.meshPace()));
      }
    }
    change = latest;
    status = now;
    if (isMoving()) {
      timer.within(0);
    }
  }

  private boolean isMoving() {
    return status.stage() == InstallStatus.Stage.READY
        || status.stage() == InstallStatus.Stage.MOVED;
  }

  /** Whether a leaf may sleep. */
  boolean isIdle() {
    return !leaving;
  }

  /**
   * A leaf has found the mesh. If that was on the new channel, its next wake goes straight there.
   */
  void onWakeComplete() {
    if (change != null && status.stage() == InstallStatus.Stage.MOVED) {
      change.move.away = false;
      change.storeMove();
    }
  }

  private void review() {
    if (change == null || !isMoving()) {
      return;
    }
    timer.after(REVIEW_US);
    if (isInTouch.getAsBoolean()) {
      inTouchUs = context.nowUs();
    }
    if (status.stage() == InstallStatus.Stage.READY) {
      onOldChannel(change);
    } else {
      onNewChannel(change.move);
    }
  }

  private long aloneUs() {
    return context.nowUs() - inTouchUs;
  }

  private long ownTrialUs() {
    return status.trialS() * Pace.SECOND_US;
  }

  /** With time for a last step that the coordinator takes at the very end. */
  private long longestStayUs(Move move) {
    return Math.max(ownTrialUs(), move.trialUs()) + 2 * Move.spreadUs(context.meshPace());
  }

  private void onOldChannel(Change order) {
    Move move = order.move;
    if (move.away && !leaving) {
      returned = true;
      move.away = false;
      order.storeMove();
    }
    if (move.step() == Move.Step.CALLED_OFF) {
      leaving = false;
      installer.get().callOff(order.notice.number());
      onEnded.run();
      return;
    }
    if (!leaving && isTimeToLeave(move)) {
      leaving = true;
      move.away = true;
      move.tries++;
      order.storeMove();
    }
    if (leaving) {
      installer.get().move(order.notice.number(), Duration.ofMillis(longestStayUs(move) / 1000));
    }
  }

  private boolean isTimeToLeave(Move move) {
    boolean begun = move.step() != Move.Step.NONE;
    if (context.sleeps) {
      long waitUs = Math.max(SHORTEST_LEAF_WAIT_US, 2 * PageTransfer.leafTimeoutUs(context.pace));
      return !returned && (begun || aloneUs() >= waitUs);
    }
    if (begun && move.tries == 0) {
      return context.nowUs() >= move.switchUs();
    }
    long waitUs =
        Pace.backOff(
            ownTrialUs() / FIRST_WAITS_PER_TRIAL,
            move.tries,
            Math.max(LONGEST_WAIT_US, ownTrialUs()));
    // Another gateway may have gone back too, so a way to one does not tell how the move ended.
    return (begun ? context.uptimeUs() : aloneUs()) >= waitUs;
  }

  private void onNewChannel(Move move) {
    // It may have heard of the countdown only here, which starts the count of tries anew.
    move.tries = Math.max(1, move.tries);
    if (move.step() == Move.Step.CONFIRMED) {
      installer.get().keep(ChangeKind.SETTINGS);
      onEnded.run();
    } else if (isTimeToReturn(move)) {
      installer.get().goBack();
    }
  }

  private boolean isTimeToReturn(Move move) {
    long searchUs = ownTrialUs() / SEARCHES_PER_TRIAL;
    return switch (move.step()) {
      case NONE -> context.uptimeUs() >= searchUs;
      // It stays to pass that on.
      case CALLED_OFF -> context.nowUs() >= move.heardUs() + Move.spreadUs(context.meshPace());
      default ->
          context.uptimeUs() >= longestStayUs(move) || (move.tries > 1 && aloneUs() >= searchUs);
    };
  }
}
