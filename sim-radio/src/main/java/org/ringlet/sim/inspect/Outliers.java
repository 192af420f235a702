package org.ringlet.sim.inspect;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Site;

/** Finds the places that lie so far from the rest that a coordinate is probably mistyped. */
public final class Outliers {
  /** How many times as far from the middle as the median place an outlier lies. */
  private static final double MIN_RATIO = 10;

  /** Nearer than this, a lone place may well be meant, and be reached from a mast. */
  private static final double MIN_DISTANCE_M = 20_000;

  private static final int NAMED = 5;

  private Outliers() {}

  /** None where links are listed, since positions then serve only the map. */
  public static List<String> warnings(Scenario scenario) {
    return scenario.topology().linksFromPositions()
        ? warnings(scenario.sitesByPlace().nodes())
        : List.of();
  }

  private static List<String> warnings(List<Site> sites) {
    // Medians, because the outliers themselves would drag a mean away.
    Position median =
        new Position(
            median(sites, site -> position(site).xM()), median(sites, site -> position(site).yM()));
    Site middle =
        sites.stream()
            .min(Comparator.comparingDouble(site -> position(site).distanceM(median)))
            .orElseThrow();
    ToDoubleFunction<Site> awayM = site -> distanceM(middle, site);
    double limitM = Math.max(MIN_DISTANCE_M, MIN_RATIO * median(sites, awayM));
    List<Site> far =
        sites.stream()
            .filter(site -> awayM.applyAsDouble(site) > limitM)
            .sorted(Comparator.comparingDouble(awayM).reversed())
            .toList();
    if (far.isEmpty()) {
      return List.of();
    }
    return List.of(
        far.stream()
                .limit(NAMED)
                .map(site -> describe(site, awayM.applyAsDouble(site)))
                .collect(Collectors.joining("; "))
            + (far.size() > NAMED ? "; and " + (far.size() - NAMED) + " more are far away" : "")
            + "; check for a wrong sign or digit, or swapped coordinates");
  }

  private static String describe(Site site, double awayM) {
    return String.format(
        Locale.ROOT,
        "%s, at %s, is %,.0f km from most other nodes",
        site.name(),
        Sheet.place(site.latLon(), site.position()),
        awayM / 1e3);
  }

  /** Over the globe where possible, as the flat positions are true only nearby. */
  private static double distanceM(Site a, Site b) {
    LatLon from = a.latLon();
    LatLon to = b.latLon();
    return from == null || to == null ? a.distanceM(b) : from.distanceM(to);
  }

  private static Position position(Site site) {
    return Objects.requireNonNull(site.position());
  }

  private static double median(List<Site> sites, ToDoubleFunction<Site> value) {
    return sites.stream().mapToDouble(value).sorted().toArray()[sites.size() / 2];
  }
}
