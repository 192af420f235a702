package org.ringlet.sim.inspect;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.graph.Connectivity;
import org.ringlet.gateway.graph.Connectivity.Role;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.PathLoss;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Topology;

/**
 * What can be said of positions when nobody knows what stands between them: chances, over many
 * draws of the shadowing. They depend neither on names, nor on the order of rows, nor on a seed.
 *
 * @param allConnected the chance that every online node reaches a gateway
 * @param nodes the weakest first
 * @param links the best first, without the hopeless ones
 * @param lora the median of a few draws
 */
public record Verdict(
    int draws,
    List<String> gateways,
    double allConnected,
    List<NodeChance> nodes,
    List<LinkChance> links,
    @Nullable DutyEstimate lora) {

  private static final int DRAWS = 2000;
  private static final int MIN_DRAWS = 100;

  /** Pairs times draws. It keeps a verdict on thousands of nodes to seconds. */
  private static final long MAX_WORK = 200_000_000;

  private static final double HOPELESS = 0.01;

  /**
   * One node's chances.
   *
   * @param redundant the chance that it stays connected whichever other node fails, gateways apart
   * @param cutsOff how many others lose every gateway if it fails, on average
   */
  public record NodeChance(String node, double connected, double redundant, double cutsOff) {}

  /** The chance that a link is usable. */
  public record LinkChance(String from, String to, long distanceM, double chance) {}

  private record Pair(int a, int b, double distanceM, double chance) {}

  /** The scenario's links must follow from positions. The duty is estimated if there is a load. */
  public static Verdict of(Scenario scenario, List<String> gateways, @Nullable Load load) {
    Topology sites = scenario.sitesByPlace();
    Role[] roles = roles(sites, gateways, scenario.leaves().nodes());
    List<Pair> pairs = pairs(sites, scenario.pathLoss());
    int draws = (int) Math.max(MIN_DRAWS, Math.min(DRAWS, MAX_WORK / (pairs.size() + 1)));
    int[] connected = new int[roles.length];
    int[] redundant = new int[roles.length];
    long[] cutsOff = new long[roles.length];
    int allConnected = 0;
    SplittableRandom random = new SplittableRandom(0);
    for (int i = 0; i < draws; i++) {
      Connectivity reach = draw(roles.length, pairs, random).connectivity(roles);
      boolean all = true;
      for (int node = 0; node < roles.length; node++) {
        connected[node] += reach.isConnected(node) ? 1 : 0;
        redundant[node] += reach.isRedundant(node) ? 1 : 0;
        cutsOff[node] += reach.cutsOff(node);
        all &= reach.isConnected(node) || roles[node] == Role.ABSENT;
      }
      allConnected += all ? 1 : 0;
    }
    return new Verdict(
        draws,
        gateways,
        (double) allConnected / draws,
        IntStream.range(0, roles.length)
            .filter(node -> roles[node] == Role.RELAY || roles[node] == Role.LEAF)
            .mapToObj(
                node ->
                    new NodeChance(
                        sites.name(node),
                        (double) connected[node] / draws,
                        (double) redundant[node] / draws,
                        (double) cutsOff[node] / draws))
            .sorted(
                Comparator.comparingDouble(NodeChance::connected)
                    .thenComparingDouble(NodeChance::redundant))
            .toList(),
        pairs.stream()
            .filter(pair -> pair.chance >= HOPELESS)
            .sorted(Comparator.comparingDouble(pair -> -pair.chance))
            .map(
                pair ->
                    new LinkChance(
                        sites.name(pair.a),
                        sites.name(pair.b),
                        Math.round(pair.distanceM),
                        Math.rint(pair.chance * 1e4) / 1e4))
            .toList(),
        load == null ? null : DutyEstimate.typical(scenario, gateways, load));
  }

  public static Role[] roles(Topology sites, List<String> gateways, List<String> leaves) {
    Role[] roles = new Role[sites.size()];
    Arrays.fill(roles, Role.RELAY);
    leaves.forEach(name -> roles[sites.indexOf(name)] = Role.LEAF);
    gateways.forEach(name -> roles[sites.indexOf(name)] = Role.GATEWAY);
    Arrays.setAll(roles, node -> sites.nodes().get(node).offline() ? Role.ABSENT : roles[node]);
    return roles;
  }

  private static List<Pair> pairs(Topology topology, PathLoss pathLoss) {
    List<Site> sites = topology.nodes();
    double rangeM = pathLoss.maxRangeM(sites);
    List<Pair> pairs = new ArrayList<>();
    for (int a = 0; a < sites.size(); a++) {
      for (int b = a + 1; b < sites.size(); b++) {
        double distanceM = sites.get(a).distanceM(sites.get(b));
        double chance =
            distanceM > rangeM ? 0 : pathLoss.chance(pathLoss.marginDb(sites.get(a), sites.get(b)));
        if (chance > 0) {
          pairs.add(new Pair(a, b, distanceM, chance));
        }
      }
    }
    return pairs;
  }

  private static Draw draw(int size, List<Pair> pairs, SplittableRandom random) {
    Draw draw = new Draw();
    for (int node = 0; node < size; node++) {
      draw.addNode(node);
    }
    for (Pair pair : pairs) {
      if (random.nextDouble() < pair.chance) {
        draw.link(pair.a, pair.b);
      }
    }
    return draw;
  }
}
