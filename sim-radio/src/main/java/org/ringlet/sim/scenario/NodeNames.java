package org.ringlet.sim.scenario;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlValue;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Topology;

/** Finds the node that a user means: by name, else by the one name or label that matches. */
record NodeNames(Topology topology) {
  String resolve(String typed, Function<String, BadInputException> refusal) {
    if (topology.indexOf(typed) >= 0) {
      return typed;
    }
    String plain = Spelling.composed(typed.strip());
    List<String> matches = matching(site -> plain.equalsIgnoreCase(site.name()));
    if (matches.isEmpty()) {
      matches = matching(site -> plain.equalsIgnoreCase(site.label()));
    }
    if (matches.size() > 1) {
      throw refusal.apply(
          "%s could be node %s or node %s"
              .formatted(
                  Spelling.quote(typed),
                  Spelling.quote(matches.get(0)),
                  Spelling.quote(matches.get(1))));
    }
    if (matches.isEmpty()) {
      throw refusal.apply(Spelling.unknown("node", typed, topology.names()));
    }
    return matches.get(0);
  }

  String resolve(TomlValue value) {
    return resolve(value.text(), value::error);
  }

  List<String> resolveAll(List<TomlValue> values) {
    Set<String> names = new LinkedHashSet<>();
    for (TomlValue value : values) {
      if (!names.add(resolve(value))) {
        throw value.error("lists " + Spelling.quote(value.text()) + " twice");
      }
    }
    return List.copyOf(names);
  }

  private List<String> matching(Predicate<Site> test) {
    return topology.nodes().stream().filter(test).map(Site::name).toList();
  }
}
