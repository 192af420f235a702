package org.ringlet.node.core.change;

import java.security.MessageDigest;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Trail;
import org.ringlet.node.core.order.Orders;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.wire.WireReader;

/**
 * Takes the nodes' status messages at a gateway. Any gateway can end a trial. A final status is
 * answered only by the coordinator, so that its node repeats it until the coordinator has it.
 */
final class StatusCollector {
  private static final int GAP_BEACON_MINS = 2;
  private static final int LONGEST_PAUSE_BEACONS = 24;

  private final Context context;
  private final Link link;
  private final Trust trust;
  private final Orders orders;
  private final Map<ChangeKind, Change> changes;
  private final Consumer<Change> onNews;
  private final Timers.Timer reminder;
  private final ArrayDeque<Map.Entry<Change, Integer>> round = new ArrayDeque<>();
  private int rounds;

  StatusCollector(
      Context context,
      Link link,
      Trust trust,
      Orders orders,
      Map<ChangeKind, Change> changes,
      Consumer<Change> onNews) {
    this.context = context;
    this.link = link;
    this.trust = trust;
    this.orders = orders;
    this.changes = changes;
    this.onNews = onNews;
    this.reminder = context.timers.create(this::remind);
  }

  /** Nodes tell their status unasked, so the rest are reminded only once that has ebbed. */
  void remindLater() {
    round.clear();
    reminder.after(context.meshPace().beaconMaxUs());
  }

  void onApplied() {
    rounds = 0;
    remindLater();
  }

  /**
   * Takes a status.
   *
   * @param via the gateway that has passed it on, or {@link Addresses#NONE}
   */
  void onStatus(int via, Trail trail, WireReader in) {
    StatusMessage message = StatusMessage.read(in);
    byte[] tag = in.rest();
    if (trust.keys().isRevoked(message.address())) {
      trust.refuse(Counter.REFUSED_REVOKED);
      return;
    }
    Optional<byte[]> key =
        trust.keys().readingKeysOf(message.address()).stream()
            .filter(each -> MessageDigest.isEqual(tag, message.tag(each)))
            .findFirst();
    if (key.isEmpty()) {
      trust.refuse(Counter.REFUSED_FORGED);
      return;
    }
    Change change = changes.get(message.kind());
    if (change != null && change.notice.number() > message.number()) {
      return; // Withdrawn or replaced, so a trial of it is to fail.
    }
    boolean coordinates =
        change != null
            && change.notice.number() == message.number()
            && change.coordinator() == context.address;
    if (change != null && coordinates) {
      note(change, message);
    } else if (change != null && via == Addresses.NONE) {
      orders.sendForChanges(
          change.coordinator(), message.write(trail.write(Type.STATUS.toAnyone())).bytes(tag));
    }
    InstallStatus.Stage stage = message.status().stage();
    if (stage.isForCoordinator()
        ? coordinates
        : stage == InstallStatus.Stage.ON_TRIAL && via == Addresses.NONE) {
      byte[] ack =
          message
              .kind()
              .write(Type.STATUS_ACK.toAnyone())
              .bytes(message.ackTag(key.get()))
              .toBytes();
      if (via == Addresses.NONE) {
        orders.answerForChanges(trail, ack);
      } else {
        orders.sendForChanges(via, trail.write(Type.STATUS_ACK.toAnyone()).bytes(ack));
      }
    }
  }

  private void note(Change change, StatusMessage message) {
    InstallStatus known = change.statuses.get(message.address());
    if (known != null && message.status().isBeyond(known)) {
      change.setStatus(message.address(), message.status());
      remindLater();
      onNews.accept(change);
    }
  }

  boolean isOwedBy(Change change, int member) {
    InstallStatus known = change.statuses.get(member);
    if (known == null || known.stage().isFinal() || trust.keys().isRevoked(member)) {
      return false;
    }
    // In a move, it may have done its part and be waiting for the others.
    return switch (change.move.step()) {
      case NONE -> known.stage() != InstallStatus.Stage.READY;
      case COUNTDOWN -> known.stage() != InstallStatus.Stage.MOVED;
      default -> true;
    };
  }

  /** One at a time, with spare airtime, and ever more rarely. */
  private void remind() {
    if (round.isEmpty()) {
      for (Change change : changes.values()) {
        change.statuses.keySet().stream()
            .filter(member -> isOwedBy(change, member))
            .forEach(member -> round.add(Map.entry(change, member)));
      }
    }
    if (round.isEmpty()) {
      return;
    }
    if (link.hasSpareAirtime()) {
      Map.Entry<Change, Integer> next = round.remove();
      orders.sendForChanges(next.getValue(), next.getKey().offer(Type.NOTICE.toAnyone()));
    }
    Pace pace = context.meshPace();
    reminder.after(
        round.isEmpty()
            ? Pace.backOff(pace.beaconMaxUs(), ++rounds, LONGEST_PAUSE_BEACONS * pace.beaconMaxUs())
            : GAP_BEACON_MINS * pace.beaconMinUs());
  }
}
