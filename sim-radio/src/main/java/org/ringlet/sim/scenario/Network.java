package org.ringlet.sim.scenario;

import java.util.Map;
import java.util.Set;
import org.ringlet.node.text.TomlValue;
import org.ringlet.sim.topology.Topology;

/**
 * What the key {@code topology} of a scenario gives.
 *
 * @param linkRadios the {@code radio} of each link that names one, by the names of its ends
 */
record Network(Topology topology, Map<Set<String>, TomlValue> linkRadios) {
  static Network of(Topology topology) {
    return new Network(topology, Map.of());
  }
}
