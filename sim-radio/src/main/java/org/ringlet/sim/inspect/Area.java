package org.ringlet.sim.inspect;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Topology;

/**
 * The box around all positions, by which a reader notices swapped columns and wrong units.
 *
 * @param centre null for positions in metres
 * @param centreM null for positions in degrees
 */
public record Area(
    @Nullable LatLon centre, @Nullable Position centreM, long eastWestM, long northSouthM) {

  /** Null if no node has a position. */
  static @Nullable Area of(Topology topology) {
    List<LatLon> places =
        topology.nodes().stream().map(Site::latLon).filter(Objects::nonNull).toList();
    if (places.isEmpty()) {
      List<Position> positions =
          topology.nodes().stream().map(Site::position).filter(Objects::nonNull).toList();
      return positions.isEmpty() ? null : around(positions);
    }
    // Far from its origin the projection turns north, so the box is measured around its middle.
    LatLon centre = places.get(0);
    Area box = null;
    for (int round = 0; round < 3; round++) {
      LatLon origin = centre;
      box = around(places.stream().map(place -> place.relativeTo(origin)).toList());
      centre = origin.plus(Objects.requireNonNull(box.centreM));
    }
    return new Area(centre.rounded(), null, Objects.requireNonNull(box).eastWestM, box.northSouthM);
  }

  private static Area around(List<Position> positions) {
    DoubleSummaryStatistics x = positions.stream().mapToDouble(Position::xM).summaryStatistics();
    DoubleSummaryStatistics y = positions.stream().mapToDouble(Position::yM).summaryStatistics();
    return new Area(
        null,
        new Position((x.getMin() + x.getMax()) / 2, (y.getMin() + y.getMax()) / 2),
        Math.round(x.getMax() - x.getMin()),
        Math.round(y.getMax() - y.getMin()));
  }
}
