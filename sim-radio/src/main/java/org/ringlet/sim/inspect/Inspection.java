package org.ringlet.sim.inspect;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jgrapht.alg.connectivity.BiconnectivityInspector;
import org.jspecify.annotations.Nullable;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.Link;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.UsableLinks;
import org.ringlet.sim.topology.UsableLinks.GatewaySite;

/**
 * A network's shape and weak spots. The components' names are the keys of {@code sim inspect
 * --json}, which users rely on. The first figures count everything listed; those from {@code
 * usableLinks} on count only {@link UsableLinks}.
 *
 * @param gateways the scenario's, or else the best site
 * @param isolated online nodes with no usable way to those gateways
 * @param verdict only for positions; the counts and lists before it then take every link at its
 *     median level
 */
public record Inspection(
    int format,
    int nodes,
    int links,
    int components,
    int diameter,
    int offline,
    List<Pair> weakLinks,
    List<Pair> oneWayLinks,
    int usableLinks,
    int usableComponents,
    int usableDiameter,
    List<String> gateways,
    List<String> isolated,
    List<CutPoint> singlePointsOfFailure,
    List<Candidate> gatewaySites,
    @Nullable DutyEstimate lora,
    @Nullable Area area,
    @Nullable Verdict verdict,
    List<String> warnings) {

  private static final int FORMAT = 1;
  private static final int CANDIDATES = 5;
  private static final long DEEP_STACK_BYTES = 256L << 20;

  /** A link, from the side that is heard better. */
  public record Pair(String from, String to, double pdr, double pdrBack) {}

  /** A node whose death splits its component, and how many others then lose every gateway. */
  public record CutPoint(String node, int cutsOff) {}

  /** A place for a gateway. */
  public record Candidate(String node, int reaches, double meanHops, int maxHops) {}

  /** LoRa's duty is estimated if there is a load. */
  public static Inspection of(Scenario scenario, @Nullable Load load) {
    Topology topology = scenario.expectedTopology();
    UsableLinks listed = UsableLinks.asListed(topology);
    UsableLinks usable = new UsableLinks(topology);
    List<GatewaySite> sites = usable.gatewaySites();
    List<Integer> gateways =
        scenario.gateways().isEmpty()
            ? sites.stream().limit(1).map(GatewaySite::node).toList()
            : scenario.gateways().stream().map(topology::indexOf).toList();
    List<Set<Integer>> components = usable.components();
    List<Pair> poor = poorLinks(topology);
    List<String> gatewayNames = gateways.stream().map(topology::name).toList();
    Verdict verdict =
        topology.linksFromPositions() ? Verdict.of(scenario, gatewayNames, load) : null;
    DutyEstimate duty =
        verdict != null
            ? verdict.lora()
            : load == null
                ? null
                : DutyEstimate.of(topology, scenario.loss(), topology.names(), gateways, load);
    List<String> limits = StackLimits.passedBy(topology, gatewayNames, duty);
    return new Inspection(
        FORMAT,
        topology.size(),
        topology.pairCount(),
        listed.components().size(),
        diameter(
            listed.graph().edgeSet().size() == usable.graph().edgeSet().size()
                ? sites
                : listed.gatewaySites()),
        (int) topology.nodes().stream().filter(Site::offline).count(),
        poor.stream().filter(pair -> pair.pdrBack > 0 || pair.pdr == 0).toList(),
        poor.stream().filter(pair -> pair.pdrBack == 0 && pair.pdr > 0).toList(),
        usable.graph().edgeSet().size(),
        components.size(),
        diameter(sites),
        gatewayNames,
        components.stream()
            .filter(nodes -> gateways.stream().noneMatch(nodes::contains))
            .flatMap(Set::stream)
            .sorted()
            .map(topology::name)
            .toList(),
        cutPoints(topology, usable, gateways),
        sites.stream()
            .limit(CANDIDATES)
            .map(
                site ->
                    new Candidate(
                        topology.name(site.node()),
                        site.reached(),
                        site.meanHops(),
                        site.maxHops()))
            .toList(),
        duty,
        Area.of(topology),
        verdict,
        Stream.of(scenario.topology().warnings(), Outliers.warnings(scenario), limits)
            .flatMap(List::stream)
            .toList());
  }

  private static int diameter(List<GatewaySite> sites) {
    return sites.stream().mapToInt(GatewaySite::maxHops).max().orElse(0);
  }

  /** Worst first. */
  private static List<Pair> poorLinks(Topology topology) {
    List<Pair> poor = new ArrayList<>();
    for (Link link : topology.links()) {
      double back = topology.pdr(link.to(), link.from());
      if (back < UsableLinks.MIN_PDR
          && (link.pdr() > back || (link.pdr() == back && link.from() < link.to()))) {
        poor.add(new Pair(topology.name(link.from()), topology.name(link.to()), link.pdr(), back));
      }
    }
    poor.sort(Comparator.comparingDouble(Pair::pdrBack));
    return poor;
  }

  private static List<CutPoint> cutPoints(
      Topology topology, UsableLinks usable, List<Integer> gateways) {
    // JGraphT recurses once for each node of a chain, which the usual stack cannot hold.
    Set<Integer> cutPoints =
        CompletableFuture.supplyAsync(
                () -> new BiconnectivityInspector<>(usable.graph()).getCutpoints(),
                task -> new Thread(null, task, "cut-points", DEEP_STACK_BYTES).start())
            .join();
    int others = usable.served(gateways) - 1;
    return cutPoints.stream()
        .sorted()
        .map(
            node ->
                new CutPoint(
                    topology.name(node), Math.max(0, others - usable.served(gateways, node))))
        .sorted(Comparator.comparingInt(point -> -point.cutsOff))
        .toList();
  }
}
