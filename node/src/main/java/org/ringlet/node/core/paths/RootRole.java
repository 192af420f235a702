package org.ringlet.node.core.paths;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;

/**
 * Whether this node is the root of the widest tree and the group trees. An election passes through
 * false winners even when only a cost has risen, and one that took the role would leave its trees.
 * So a winner waits a moment; and if it has known a lower address, it waits for as long as it still
 * hangs in the widest tree, which lets go of everyone when its root is really gone.
 */
public final class RootRole implements LinkListener {
  /**
   * Only a corrupt tree holds on for so long; by then every stale copy has been replaced. The
   * election may be held up on the mesh's slowest radio, so these are that radio's beacons.
   */
  private static final int MAX_WAIT_BEACONS = 4;

  private final Context context;
  private final ShortestPaths election;
  private final Timers.Timer confirmation;
  private final List<Runnable> listeners = new ArrayList<>();
  private BooleanSupplier hangsInTree = () -> false;
  private boolean root;
  private boolean knewLower;
  private long electedSinceUs = Timers.NEVER;

  public RootRole(Context context, Link link, ShortestPaths election) {
    this.context = context;
    this.election = election;
    this.confirmation = context.timers.create(this::confirm);
    election.listen(this::onRecheck);
    link.listen(this);
    onRecheck();
  }

  /** The listener runs when the role, or anything else about the election, has changed. */
  public void listen(Runnable listener) {
    listeners.add(listener);
  }

  public void waitWhile(BooleanSupplier hasTreeParent) {
    hangsInTree = hasTreeParent;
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
      electedSinceUs = Timers.NEVER;
      knewLower |= election.root() != context.address;
    } else if (!root) {
      electedSinceUs = Math.min(electedSinceUs, context.nowUs());
      // Only another gateway can beat a gateway, so it has less to wait for.
      Pace pace = context.pace;
      confirmation.within(context.gateway ? 16 * pace.beaconMinUs() : 4 * pace.answerUs());
    }
    set(root && isElected());
  }

  private void confirm() {
    long waitedUs = context.nowUs() - electedSinceUs;
    if (knewLower
        && hangsInTree.getAsBoolean()
        && waitedUs < MAX_WAIT_BEACONS * context.meshPace().beaconMaxUs()) {
      confirmation.after(context.pace.answerUs());
    } else {
      set(isElected());
    }
  }

  private void set(boolean isRoot) {
    root = isRoot;
    listeners.forEach(Runnable::run);
  }

  public void corrupt(Noise noise) {
    root = noise.flip();
    knewLower = noise.flip();
    electedSinceUs = noise.flip() ? Timers.NEVER : context.nowUs();
  }
}
