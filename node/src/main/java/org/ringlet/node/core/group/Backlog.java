package org.ringlet.node.core.group;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.datagram.Parcel;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A group's recent messages at one node. It lets each pass only once, and has them at hand for a
 * neighbour that was cut off from the tree meanwhile, which may take two beacons to notice.
 */
final class Backlog {
  static final int DATA = 3;

  private static final int KEPT = 64;
  private static final int KEPT_BEACONS = 4;

  private record Passed(Parcel parcel, long atUs, @Nullable Neighbour from) {}

  private final Context context;
  private final Link link;
  private final int group;
  private final RecentMap<Long, Passed> recent = new RecentMap<>(KEPT);

  /** More than are kept whole, so that a burst cannot circle in a planted loop. */
  private final RecentMap<Long, Long> seen = new RecentMap<>(8 * KEPT);

  Backlog(Context context, Link link, int group) {
    this.context = context;
    this.link = link;
    this.group = group;
  }

  /** Passes a message along all edges but the one it came by, and says whether it was new. */
  boolean spread(Parcel parcel, @Nullable Neighbour from, List<Neighbour> edges) {
    expire();
    if (seen.get(parcel.key()) != null) {
      context.count(Counter.DUPLICATES_SUPPRESSED);
      return false;
    }
    seen.put(parcel.key(), context.nowUs());
    recent.put(parcel.key(), new Passed(parcel, context.nowUs(), from));
    edges.stream().filter(edge -> !edge.equals(from)).forEach(edge -> send(edge, parcel));
    return true;
  }

  void replay(Neighbour to, long sinceUs) {
    expire();
    for (Passed passed : List.copyOf(recent.values())) {
      if (passed.atUs >= sinceUs && !to.equals(passed.from)) {
        send(to, passed.parcel);
      }
    }
  }

  long keptUs() {
    return KEPT_BEACONS * context.pace.beaconMaxUs();
  }

  private void expire() {
    long keptUs = keptUs();
    recent.expire(passed -> passed.atUs < context.nowUs() - keptUs);
    seen.expire(atUs -> atUs < context.nowUs() - 2 * keptUs);
  }

  private void send(Neighbour to, Parcel parcel) {
    if (!to.isUp()) {
      return;
    }
    link.send(
        to,
        new Outgoing(
            Priority.DATA, parcel.origin, context.nowUs() + context.pace.holdUs(), parcel.tag) {
          @Override
          protected WireWriter encode() {
            return parcel.write(Kind.GROUP.begin(DATA).i32(group));
          }

          @Override
          protected void onAcknowledged() {
            parcel.report(Outcome.FORWARDED);
          }

          /** Whoever is beyond gets it from a new parent's backlog. */
          @Override
          protected void onReturned(boolean mayHaveArrived) {
            context.dropped(parcel.tag, Outcome.UNREACHABLE);
          }

          @Override
          protected void onDropped(Outcome cause) {
            context.dropped(parcel.tag, cause);
          }
        });
  }
}
