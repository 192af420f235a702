package org.ringlet.node.core.neighbours;

import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.link.Contact;
import org.ringlet.node.core.paths.Rules;
import org.ringlet.node.core.paths.ShortestPaths;

/**
 * Where a node says that it stands, for comparing those with whom there is no session yet.
 *
 * @param root the lowest address in its part of the mesh, or {@link Addresses#NONE} while that is
 *     being worked out
 * @param gatewayDistance or {@link ShortestPaths#UNKNOWN}
 * @param isolated it has found that no gateway can be reached
 */
record TreePosition(int root, int rootDistance, int gatewayDistance, boolean isolated) {
  static TreePosition of(ShortestPaths paths, ShortestPaths election) {
    return of(paths.position(), election.position());
  }

  static TreePosition of(Contact contact, ShortestPaths paths, ShortestPaths election) {
    return of(paths.positionOf(contact), election.positionOf(contact));
  }

  private static TreePosition of(ShortestPaths.Position toGateway, ShortestPaths.Position toRoot) {
    return new TreePosition(
        toRoot.status() == Rules.Status.CORRECT ? toRoot.root() : Addresses.NONE,
        toRoot.distance(),
        toGateway.status() == Rules.Status.CORRECT ? toGateway.distance() : ShortestPaths.UNKNOWN,
        toGateway.status() == Rules.Status.ISOLATED);
  }

  boolean isConnected() {
    return gatewayDistance != ShortestPaths.UNKNOWN;
  }

  /**
   * What this node is worth to a leaf as its host. Lost frames on their link count twice, since the
   * leaf waits out each retry. A way to a gateway beats any other.
   */
  int costForLeaf(Contact other) {
    int way = isConnected() ? gatewayDistance : ShortestPaths.MAX_DISTANCE;
    return way + 2 * other.cost() - other.unitCost();
  }

  /** Whether both are settled, in different parts of the mesh, and this one's root would win. */
  boolean outvotes(TreePosition other) {
    return root != Addresses.NONE
        && other.root != Addresses.NONE
        && Addresses.isLower(root, other.root);
  }
}
