package org.ringlet.node.core.link;

/**
 * How strongly a neighbour's frames arrive.
 *
 * @param marginDb how much weaker they could be before half of them are lost
 */
public record Signal(double rssiDbm, double snrDb, double marginDb) {}
