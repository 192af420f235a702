package org.ringlet.sim.scenario;

import java.util.List;

/**
 * Nodes that travel between random waypoints within the bounding box of all positions.
 *
 * @param nodes empty where {@code count} are drawn instead, sparing gateways
 * @param stepUs how often their positions and links are brought up to date
 */
public record Move(
    List<String> nodes, int count, double speedMps, long startUs, long stopUs, long stepUs) {
  public Move {
    nodes = List.copyOf(nodes);
  }
}
