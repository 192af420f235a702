package org.ringlet.sim.topology;

import org.jspecify.annotations.Nullable;

/**
 * One node of a topology.
 *
 * @param label for display only; need not be unique
 * @param offline listed, but down for the whole run
 */
public record Site(
    String name,
    @Nullable String label,
    @Nullable Position position,
    @Nullable LatLon latLon,
    boolean offline) {

  public static final int MAX_NAME_CHARS = 200;

  public static Site named(String name) {
    return new Site(name, null, null, null, false);
  }

  public Site at(Position place) {
    return new Site(name, label, place, latLon, offline);
  }
}
