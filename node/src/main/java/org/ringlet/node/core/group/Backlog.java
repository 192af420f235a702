package org.ringlet.node.core.group;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.delivery.Packet;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A group's recent messages at one node, at hand for a neighbour that was cut off from the tree
 * meanwhile, which may take two beacons to notice.
 */
final class Backlog {
  static final int DATA = 3;

  private static final int KEPT = 64;
  private static final int KEPT_LIFETIMES = 8;

  private record Passed(Packet packet, long atUs, @Nullable Neighbour from) {}

  private final Context context;
  private final Link link;
  private final int group;
  private final RecentMap<Long, Passed> recent = new RecentMap<>(KEPT);

  Backlog(Context context, Link link, int group) {
    this.context = context;
    this.link = link;
    this.group = group;
  }

  /** Passes a new message along all edges but the one it came by. */
  void spread(Packet packet, @Nullable Neighbour from, List<Neighbour> edges) {
    expire();
    recent.put(packet.key(), new Passed(packet, context.nowUs(), from));
    edges.stream().filter(edge -> !edge.equals(from)).forEach(edge -> send(edge, packet));
  }

  void replay(Neighbour to, long sinceUs) {
    expire();
    for (Passed passed : List.copyOf(recent.values())) {
      if (passed.atUs >= sinceUs && !to.equals(passed.from)) {
        send(to, passed.packet);
      }
    }
  }

  /** Also the lifetime of a group's datagram. */
  static long keptUs(Pace pace) {
    return KEPT_LIFETIMES * pace.lifetimeUs();
  }

  private void expire() {
    recent.expire(passed -> passed.atUs < context.nowUs() - passed.packet.lifetimeUs());
  }

  private void send(Neighbour to, Packet packet) {
    if (!to.isUp()) {
      return;
    }
    link.send(
        to,
        new Outgoing(
            Priority.DATA,
            Purpose.DATA,
            packet.origin(),
            context.nowUs() + context.meshPace().lifetimeUs(),
            packet.tag()) {
          @Override
          protected WireWriter encode() {
            return packet.write(Kind.GROUP.begin(DATA).i32(group));
          }

          @Override
          protected void onAcknowledged() {
            packet.report(Outcome.FORWARDED);
          }

          /** Whoever is beyond gets it from a new parent's backlog. */
          @Override
          protected void onReturned(boolean mayHaveArrived) {
            context.dropped(packet.tag(), Outcome.UNREACHABLE);
          }

          @Override
          protected void onDropped(Outcome cause) {
            context.dropped(packet.tag(), cause);
          }
        });
  }
}
