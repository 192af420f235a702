package org.ringlet.node.core.paths;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;

/**
 * Whether this node is the root of the widest tree and the group trees. An election passes through
 * false winners, and a node that took the role would leave its trees, so it waits to be sure.
 */
public final class RootRole implements LinkListener {
  private final Context context;
  private final ShortestPaths election;
  private final Timers.Timer confirmation;
  private final List<Runnable> listeners = new ArrayList<>();
  private boolean root;

  public RootRole(Context context, Link link, ShortestPaths election) {
    this.context = context;
    this.election = election;
    this.confirmation = context.timers.create(() -> set(isElected()));
    election.listen(this::onRecheck);
    link.listen(this);
    onRecheck();
  }

  /** The listener runs when the role, or anything else about the election, has changed. */
  public void listen(Runnable listener) {
    listeners.add(listener);
  }

  public boolean isRoot() {
    return root;
  }

  public int rootAddress() {
    return election.root();
  }

  /** The group paper's ROUTE: the next hop toward the root. */
  public @Nullable Neighbour route() {
    return election.parent();
  }

  private boolean isElected() {
    return election.isCorrect() && election.root() == context.address;
  }

  @Override
  public void onRecheck() {
    if (!isElected()) {
      confirmation.cancel();
    } else if (!root) {
      // Only another gateway can beat a gateway, so it has less to wait for.
      Pace pace = context.pace;
      confirmation.within(context.gateway ? 16 * pace.beaconMinUs() : 4 * pace.answerUs());
    }
    set(root && isElected());
  }

  private void set(boolean isRoot) {
    root = isRoot;
    listeners.forEach(Runnable::run);
  }
}
