package org.ringlet.sim.plan;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.ringlet.node.config.Names;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.inspect.Outliers;
import org.ringlet.sim.topology.Site;

/** Mistakes in a list of places that a plan can be made with, but that spoil it. */
final class PlaceChecks {
  private PlaceChecks() {}

  static List<String> warnings(List<Site> places) {
    List<String> warnings = new ArrayList<>(Outliers.warnings(places));
    Map<String, String> byFolder = new HashMap<>();
    for (Site place : places) {
      String name = Names.nearestName(place.name());
      String other = byFolder.putIfAbsent(name.toLowerCase(Locale.ROOT), place.name());
      if (name.isEmpty()) {
        warnings.add(
            "ringlet provision will refuse the name %s, which has no letter or digit; rename it"
                .formatted(Spelling.quote(place.name())));
      } else if (other != null) {
        warnings.add(
            "ringlet provision will refuse %s and %s, which would both be called %s; rename one"
                .formatted(Spelling.quote(other), Spelling.quote(place.name()), name));
      }
    }
    return warnings;
  }
}
