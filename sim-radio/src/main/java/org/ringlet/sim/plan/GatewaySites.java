package org.ringlet.sim.plan;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.ringlet.gateway.graph.Connectivity.Role;
import org.ringlet.sim.topology.PathLoss;
import org.ringlet.sim.topology.Site;

/**
 * Chooses the sites from which all others are reached most cheaply: a k-median, by local search.
 */
final class GatewaySites {
  /** A stretch without a link needs relays, and so costs this many hops for each range of it. */
  private static final double GAP_COST = 3;

  /** Of two links that work, the shorter is a little better. */
  private static final double LENGTH_COST = 0.2;

  private final double[][] costs;
  private final Role[] roles;

  GatewaySites(List<Site> sites, Role[] roles, PathLoss pathLoss) {
    this.roles = roles;
    int size = sites.size();
    costs = new double[size][size];
    for (int a = 0; a < size; a++) {
      for (int b = 0; b < a; b++) {
        double ranges =
            pathLoss.rangeM(pathLoss.marginDb(sites.get(a), sites.get(b))) / pathLoss.rangeM(0);
        costs[a][b] = ranges <= 1 ? 1 + LENGTH_COST * ranges : GAP_COST * ranges;
        costs[b][a] = costs[a][b];
      }
    }
    // Floyd and Warshall's shortest paths.
    for (int via = 0; via < size; via++) {
      for (int a = 0; a < size && roles[via] != Role.LEAF; a++) {
        for (int b = 0; b < size; b++) {
          costs[a][b] = Math.min(costs[a][b], costs[a][via] + costs[via][b]);
        }
      }
    }
  }

  /** The roles with relays made gateways, until there are so many or no relay is left. */
  Role[] withGateways(int count) {
    List<Integer> chosen = new ArrayList<>(having(Role.GATEWAY));
    int fixed = chosen.size();
    while (chosen.size() < Math.min(count, fixed + having(Role.RELAY).size())) {
      chosen.add(bestBeside(chosen));
    }
    double before;
    do {
      before = total(nearest(chosen));
      for (int i = fixed; i < chosen.size(); i++) {
        chosen.remove(fixed);
        chosen.add(bestBeside(chosen));
      }
    } while (total(nearest(chosen)) < before);
    Role[] result = roles.clone();
    chosen.forEach(site -> result[site] = Role.GATEWAY);
    return result;
  }

  private List<Integer> having(Role role) {
    return IntStream.range(0, roles.length).filter(site -> roles[site] == role).boxed().toList();
  }

  private int bestBeside(List<Integer> gateways) {
    double[] nearest = nearest(gateways);
    double[] totals = new double[roles.length];
    for (int site = 0; site < roles.length; site++) {
      for (int node = 0; node < roles.length; node++) {
        totals[site] += Math.min(nearest[node], costs[site][node]);
      }
    }
    return having(Role.RELAY).stream()
        .filter(site -> !gateways.contains(site))
        .min(Comparator.comparingDouble(site -> totals[site]))
        .orElseThrow();
  }

  private double[] nearest(List<Integer> gateways) {
    double[] nearest = new double[roles.length];
    Arrays.setAll(
        nearest,
        node ->
            gateways.stream()
                .mapToDouble(site -> costs[site][node])
                .min()
                .orElse(Double.MAX_VALUE));
    return nearest;
  }

  private static double total(double[] costs) {
    return Arrays.stream(costs).sum();
  }
}
