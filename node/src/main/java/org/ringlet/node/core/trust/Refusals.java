package org.ringlet.node.core.trust;

import org.ringlet.node.api.Mesh;
import org.ringlet.node.core.base.Counter;

/**
 * Lets the node's services count what they refuse with what the core does, so that it is reported.
 */
public interface Refusals {
  void refuse(Counter cause);

  /** On a mesh that is not one of Ringlet's own, nothing is counted. */
  static void count(Mesh mesh, Counter cause) {
    if (mesh instanceof Refusals refusals) {
      refusals.refuse(cause);
    }
  }
}
