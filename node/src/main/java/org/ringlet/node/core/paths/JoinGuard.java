package org.ringlet.node.core.paths;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;

/**
 * Makes joining a tree as safe on copies as it is in the paper's shared memory.
 *
 * <p>There a process joins only a parent that is correct at that instant, and that cannot freeze
 * without it from then on. On a stale copy it could join a tree that has frozen already, be joined
 * in turn, and so count to infinity just ahead of the error wave. So a node that has lately lost a
 * distance trusts only neighbours nearer than that. Any other it first <em>claims</em>, which holds
 * up that neighbour's feedback, and joins once the neighbour has answered the claim as correct.
 */
final class JoinGuard {
  private static final int MAX_ROOTS = 4;

  /** By then a beacon or a poll has replaced every copy from before the loss. */
  private static final int WARY_BEACONS = 3;

  private record Loss(long distance, long untilUs) {}

  private final Context context;
  private final Link link;
  private final RecentMap<Integer, Loss> losses = new RecentMap<>(MAX_ROOTS);
  private @Nullable Neighbour claimed;
  private int claimedAt;
  private long claimedUs;

  JoinGuard(Context context, Link link) {
    this.context = context;
    this.link = link;
  }

  void onLost(int root, long distance) {
    long untilUs = context.nowUs() + WARY_BEACONS * context.pace.beaconMaxUs();
    losses.put(root, new Loss(Math.min(distance, lostDistance(root)), untilUs));
  }

  private long lostDistance(int root) {
    Loss loss = losses.get(root);
    return loss == null || loss.untilUs < context.nowUs() ? Long.MAX_VALUE : loss.distance;
  }

  boolean mayJoin(Neighbour neighbour, int root, long itsDistance) {
    return itsDistance < lostDistance(root)
        || (neighbour.equals(claimed) && neighbour.hasHeard(claimedAt));
  }

  @Nullable Neighbour claimed() {
    return claimed;
  }

  /** Claims this neighbour, or none, in place of any other. */
  void claim(@Nullable Neighbour neighbour) {
    // A claim is answered within a round trip, so one that is this old was never made.
    boolean overdue = context.nowUs() - claimedUs > context.pace.beaconMaxUs();
    if (!Objects.equals(neighbour, claimed) || overdue) {
      claimed = neighbour;
      claimedAt = link.moment();
      claimedUs = context.nowUs();
      if (neighbour != null) {
        link.poll(neighbour);
      }
    }
  }

  void corrupt(Noise noise) {
    losses.expire(loss -> true);
    if (noise.flip()) {
      onLost(
          noise.flip() ? Addresses.NONE : noise.address(), noise.upTo(ShortestPaths.MAX_DISTANCE));
    }
    claimed = noise.oneOrNone(link.neighbours());
    claimedAt = noise.random().nextInt();
  }
}
