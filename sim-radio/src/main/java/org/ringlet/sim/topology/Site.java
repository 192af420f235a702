package org.ringlet.sim.topology;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Numbers;

/**
 * One node of a topology.
 *
 * @param label for display only; need not be unique
 * @param antennaHeightM above the ground; null where the propagation model's own height applies
 * @param offline listed, but down for the whole run
 */
public record Site(
    String name,
    @Nullable String label,
    @Nullable Position position,
    @Nullable LatLon latLon,
    @Nullable Double antennaHeightM,
    boolean offline) {

  public static final int MAX_NAME_CHARS = 200;
  public static final double MIN_ANTENNA_HEIGHT_M = 0.1;
  public static final double MAX_ANTENNA_HEIGHT_M = 300;

  public static Site named(String name) {
    return new Site(name, null, null, null, null, false);
  }

  public Site at(Position place) {
    return new Site(name, label, place, latLon, antennaHeightM, offline);
  }

  public Site renamed(String other) {
    return new Site(other, label, position, latLon, antennaHeightM, offline);
  }

  /** Both must have a position. */
  public double distanceM(Site other) {
    return Objects.requireNonNull(position).distanceM(Objects.requireNonNull(other.position));
  }

  /** Returns the height, or throws {@link IllegalArgumentException}. */
  public static double requireAntennaHeightM(double heightM) {
    if (!(heightM >= MIN_ANTENNA_HEIGHT_M && heightM <= MAX_ANTENNA_HEIGHT_M)) {
      throw new IllegalArgumentException(
          "an antenna's height is above the ground, from %s to %s m, and not %s"
              .formatted(
                  Numbers.format(MIN_ANTENNA_HEIGHT_M),
                  Numbers.format(MAX_ANTENNA_HEIGHT_M),
                  Numbers.format(heightM)));
    }
    return heightM;
  }
}
