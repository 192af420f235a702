package org.ringlet.sim.explore;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.ringlet.sim.scenario.Conditions;
import org.ringlet.sim.scenario.Fault;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;
import org.ringlet.sim.topology.Link;
import org.ringlet.sim.topology.LinkChange;
import org.ringlet.sim.topology.Topology;

/** Takes away from a failing scenario whatever it can lose and still fail in the same way. */
final class Shrinker {
  private Shrinker() {}

  /** It stops early, with the smallest so far, once {@code mayGoOn} says no. */
  static Scenario shrink(
      Scenario scenario, Predicate<Scenario> stillFails, BooleanSupplier mayGoOn) {
    Scenario smallest = scenario;
    for (Optional<Scenario> smaller = Optional.of(scenario); smaller.isPresent(); ) {
      smallest = smaller.get();
      smaller =
          simplifications(smallest).stream()
              .takeWhile(untried -> mayGoOn.getAsBoolean())
              .map(Supplier::get)
              .filter(stillFails)
              .findFirst();
    }
    return smallest;
  }

  private static List<Supplier<Scenario>> simplifications(Scenario scenario) {
    List<Supplier<Scenario>> simpler = new ArrayList<>();
    for (Fault fault : scenario.faults()) {
      simpler.add(scenario.toBuilder().faults(without(scenario.faults(), fault))::build);
    }
    for (Traffic traffic : scenario.traffic()) {
      simpler.add(scenario.toBuilder().traffic(without(scenario.traffic(), traffic))::build);
    }
    if (!scenario.conditions().equals(Conditions.LAB)) {
      simpler.add(scenario.toBuilder().conditions(Conditions.LAB)::build);
    }
    Topology topology = scenario.topology();
    Set<String> named = namedIn(scenario);
    for (int node = 0; node < topology.size() && scenario.moves().isEmpty(); node++) {
      int gone = node;
      if (!named.contains(topology.name(node)) && topology.size() > fewestNodes(scenario)) {
        simpler.add(() -> keeping(scenario, index -> index != gone, link -> true));
      }
    }
    for (Link gone : topology.links()) {
      Set<Integer> ends = Set.of(gone.from(), gone.to());
      if (gone.from() < gone.to() && !isCut(scenario, gone) && !topology.linksFromPositions()) {
        simpler.add(
            () ->
                keeping(scenario, i -> true, link -> !ends.equals(Set.of(link.from(), link.to()))));
      }
    }
    if (scenario.loss() > 0) {
      simpler.add(scenario.toBuilder().loss(0)::build);
    }
    if (scenario.jitterUs() > 0) {
      simpler.add(scenario.toBuilder().jitterUs(0)::build);
    }
    return simpler;
  }

  private static <T> List<T> without(List<T> items, T item) {
    List<T> rest = new ArrayList<>(items);
    rest.remove(item);
    return rest;
  }

  /** The fewest nodes with which the scenario can still be read back from a file. */
  private static int fewestNodes(Scenario scenario) {
    int gateways = scenario.gateways().size();
    return IntStream.concat(
            scenario.traffic().stream()
                .flatMapToInt(
                    each ->
                        IntStream.of(
                            each.pairs(),
                            each.members(),
                            each.kind() == Traffic.Kind.STREAM ? each.senders() + gateways : 0)),
            scenario.faults().stream().mapToInt(fault -> fault.count() + gateways))
        .reduce(2, Math::max);
  }

  private static Set<String> namedIn(Scenario scenario) {
    Set<String> named = new HashSet<>(scenario.gateways());
    for (Fault fault : scenario.faults()) {
      named.addAll(fault.nodes());
      fault.links().forEach(pair -> named.addAll(List.of(pair.a(), pair.b())));
    }
    return named;
  }

  private static boolean isCut(Scenario scenario, Link link) {
    Topology topology = scenario.topology();
    Set<String> ends = Set.of(topology.name(link.from()), topology.name(link.to()));
    return scenario.faults().stream()
        .flatMap(fault -> fault.links().stream())
        .anyMatch(pair -> ends.equals(Set.of(pair.a(), pair.b())));
  }

  private static Scenario keeping(Scenario scenario, IntPredicate nodes, Predicate<Link> links) {
    Topology topology = scenario.topology();
    Topology.Builder builder = Topology.builder();
    IntStream.range(0, topology.size())
        .filter(nodes)
        .forEach(node -> builder.node(topology.nodes().get(node)));
    if (topology.linksFromPositions()) {
      return scenario.toBuilder().topology(builder.linksFromPositions().build()).build();
    }
    for (Link link : topology.links()) {
      if (nodes.test(link.from()) && nodes.test(link.to()) && links.test(link)) {
        builder.directed(
            topology.name(link.from()), topology.name(link.to()), link.pdr(), link.rateBps());
      }
    }
    Topology kept = builder.build();
    for (LinkChange change : topology.changes()) {
      int from = kept.indexOf(topology.name(change.from()));
      int to = kept.indexOf(topology.name(change.to()));
      if (from >= 0 && to >= 0 && kept.link(from, to).isPresent()) {
        builder.change(new LinkChange(change.atUs(), from, to, change.pdr()));
      }
    }
    return scenario.toBuilder().topology(builder.build()).build();
  }
}
