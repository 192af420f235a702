package org.ringlet.node.core.ring;

import java.util.List;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.route.Break;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.route.Route;
import org.ringlet.node.core.route.Router;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Remembers which ring edges run through this relay, from the checks that pass, and tells an edge's
 * end when the link beyond this relay is lost. So a death or a split is repaired when it is
 * noticed, not when the next check is due. An edge that is forgotten here just waits for that
 * check.
 */
final class EdgeWatch implements Router.Listener, LinkListener {
  private static final int MAX_EDGES = 128;

  private record Edge(Route back, Route onward, long seenUs) {}

  private final Context context;
  private final Router router;

  /** By the address of their left end. */
  private final RecentMap<Integer, Edge> edges = new RecentMap<>(MAX_EDGES);

  EdgeWatch(Context context, Router router) {
    this.context = context;
    this.router = router;
  }

  @Override
  public void onRelayed(Envelope envelope) {
    if (envelope.origin() != context.address && Ring.isCheck(envelope)) {
      expire();
      edges.put(envelope.origin(), new Edge(envelope.wayBack(), envelope.plan(), context.nowUs()));
    }
  }

  private void expire() {
    long oldestUs = context.nowUs() - 4 * Side.periodUs(context.meshPace());
    edges.expire(edge -> edge.seenUs < oldestUs);
  }

  @Override
  public void onDown(Neighbour neighbour) {
    expire();
    Break broken = new Break(context.address, neighbour.address());
    for (Edge edge : List.copyOf(edges.values())) {
      boolean onward = edge.onward.node(1) == neighbour.address();
      if (onward || edge.back.node(1) == neighbour.address()) {
        edges.remove(edge.back.last());
        byte[] lostEnd = new WireWriter().i32((onward ? edge.onward : edge.back).last()).toBytes();
        router.sendStrictly(
            Envelope.Type.BROKEN, onward ? edge.back : edge.onward, broken, lostEnd);
      }
    }
  }
}
