package org.ringlet.node.core.ring;

import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.route.Metric;

/**
 * The step of Kutzner and Fuhrmann's section 4 for one edge, as a pure function.
 *
 * <p>An edge from an origin to a holder is <em>linear</em> if the holder knows no address between
 * them. Otherwise the holder replaces it with two shorter edges, from the origin to that address
 * and from there to itself. If the edge joined two separate rings, so does one of those two. So a
 * probe that starts on a physical link and follows either at random comes, with some chance, to a
 * linear edge between the rings, and adopting that edge merges them. No node needs to know of a
 * root.
 */
final class Linearization {
  enum Step {
    /** The edge is linear: its ends are ring neighbours. */
    ADOPT,
    /** Go on with the edge from the origin to the address between. */
    FOLLOW_OUTER,
    /** Go on with the edge from the holder to the address between. */
    FOLLOW_INNER
  }

  private Linearization() {}

  /**
   * The side of one address on which another lies. Addresses count as a line here, so that a ring
   * which winds round them twice is two rings.
   */
  static Metric sideOf(int address, int other) {
    return Addresses.isLower(address, other) ? Metric.RIGHTWARD : Metric.LEFTWARD;
  }

  /**
   * @param nearest of all that the holder knows, the address nearest to the origin on that side
   * @param inner the toss of a coin
   */
  static Step step(Metric side, int origin, int holder, int nearest, boolean inner) {
    if (nearest == Addresses.NONE
        || side.distance(origin, nearest) >= side.distance(origin, holder)) {
      return Step.ADOPT;
    }
    return inner ? Step.FOLLOW_INNER : Step.FOLLOW_OUTER;
  }
}
