package org.ringlet.sim.plan;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.graph.Connectivity;
import org.ringlet.gateway.graph.Connectivity.Role;
import org.ringlet.sim.inspect.Draw;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.PathLoss;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Terrain;

/**
 * Adds relays until each node is likely enough to stay connected whichever other node fails.
 *
 * <p>It keeps many draws of the shadowing, and the tree of the strongest links toward the gateways.
 * A link of that tree is blamed for the nodes behind it in each draw in which its near end is safe
 * and its far end is not. A relay goes into one of the most blamed links, and so on. At the end,
 * the relays that later ones have made needless are taken out again.
 */
final class RelayPlacer {
  private static final int DRAWS = 400;

  /** The search fits itself to its own draws, so it aims this many standard errors higher. */
  private static final double RESERVE_STANDARD_ERRORS = 2.5;

  private static final int LINKS_TRIED = 3;

  /** A long gap is cut into hops with this margin, in units of the shadowing's sigma. */
  private static final double HOP_MARGIN_SIGMAS = 0.25;

  /** Over hills, spots are tried this many steps to each side of the straight line's. */
  private static final int SPOT_STEPS = 3;

  private static final double SPOT_STEP_OF_HOP = 0.15;

  private final PathLoss pathLoss;
  private final @Nullable Double relayHeightM;
  private final int nodes;
  private final int wanted;
  private final @Nullable LatLon origin;
  private final List<Site> sites = new ArrayList<>();
  private final List<Role> roles = new ArrayList<>();

  /** Each site's margins to the sites before it. */
  private final List<double[]> marginsDb = new ArrayList<>();

  private final List<Draw> draws = Stream.generate(Draw::new).limit(DRAWS).toList();
  private final SplittableRandom random = new SplittableRandom(1);

  /** The sites come from {@code Scenario.sitesByPlace}. */
  RelayPlacer(
      List<Site> given,
      Role[] roles,
      PathLoss pathLoss,
      double confidence,
      @Nullable Double relayHeightM) {
    this.pathLoss = pathLoss;
    this.relayHeightM = relayHeightM;
    this.nodes = given.size();
    double error = Math.sqrt(confidence * (1 - confidence) / DRAWS);
    this.wanted =
        (int) Math.min(DRAWS, Math.ceil(DRAWS * (confidence + RESERVE_STANDARD_ERRORS * error)));
    this.origin =
        given.stream().allMatch(site -> site.latLon() != null) ? given.get(0).latLon() : null;
    for (int node = 0; node < nodes; node++) {
      add(given.get(node), roles[node]);
    }
  }

  /** The relays, without names; empty if the search passes so many. */
  Optional<List<Site>> place(int maxRelays) {
    if (relaysForTheGaps() > maxRelays) {
      return Optional.empty();
    }
    Outcome now = new Outcome();
    while (!now.isEnough()) {
      if (sites.size() - nodes >= maxRelays) {
        return Optional.empty();
      }
      Site best = null;
      double bestScore = Double.NEGATIVE_INFINITY;
      for (Site spot : spots(now)) {
        add(spot, Role.RELAY);
        double score = new Outcome().score();
        removeLast();
        if (score > bestScore) {
          best = spot;
          bestScore = score;
        }
      }
      add(Objects.requireNonNull(best), Role.RELAY);
      now = new Outcome();
    }
    List<Site> relays = new ArrayList<>();
    for (int relay = nodes; relay < sites.size(); relay++) {
      roles.set(relay, Role.ABSENT);
      if (!new Outcome().isEnough()) {
        roles.set(relay, Role.RELAY);
        relays.add(sites.get(relay));
      }
    }
    return Optional.of(relays);
  }

  /** What a single chain would take, with every hop at the very edge of hearing. */
  private double relaysForTheGaps() {
    int[] parents = new int[sites.size()];
    double rangeM =
        pathLoss.maxRangeM(Stream.concat(sites.stream(), Stream.of(relayAt(0, 0))).toList());
    return growTree(parents).stream()
        .mapToDouble(
            node -> Math.floor(sites.get(node).distanceM(sites.get(parents[node])) / rangeM))
        .sum();
  }

  private void add(Site site, Role role) {
    int node = sites.size();
    double[] margins =
        sites.stream().mapToDouble(other -> pathLoss.marginDb(other, site)).toArray();
    sites.add(site);
    roles.add(role);
    marginsDb.add(margins);
    draws.forEach(draw -> draw.addNode(node));
    for (int other = 0; other < node; other++) {
      double chance = pathLoss.chance(margins[other]);
      for (int i = 0; i < DRAWS && chance > 0; i++) {
        if (random.nextDouble() < chance) {
          draws.get(i).link(other, node);
        }
      }
    }
  }

  private void removeLast() {
    int node = sites.size() - 1;
    draws.forEach(draw -> draw.removeNode(node));
    sites.remove(node);
    roles.remove(node);
    marginsDb.remove(node);
  }

  private double marginDb(int a, int b) {
    return marginsDb.get(Math.max(a, b))[Math.min(a, b)];
  }

  /** How the sites fare as they now are. */
  private final class Outcome {
    private final BitSet[] safeIn = new BitSet[sites.size()];
    private long connections;

    Outcome() {
      Arrays.setAll(safeIn, node -> new BitSet(DRAWS));
      Role[] now = roles.toArray(Role[]::new);
      for (int i = 0; i < DRAWS; i++) {
        Connectivity reach = draws.get(i).connectivity(now);
        for (int node = 0; node < safeIn.length; node++) {
          safeIn[node].set(i, reach.isRedundant(node));
          connections += node < nodes && reach.isConnected(node) ? 1 : 0;
        }
      }
    }

    int shortfall(int node) {
      return node < nodes ? Math.max(0, wanted - safeIn[node].cardinality()) : 0;
    }

    boolean isEnough() {
      return IntStream.range(0, nodes).allMatch(node -> shortfall(node) == 0);
    }

    /** Being connected at all counts too, so that a first way out is seen as progress. */
    double score() {
      return connections / 2.0 - IntStream.range(0, nodes).map(this::shortfall).sum();
    }

    int drawsInWhichOnlyOneIsSafe(int safe, int unsafe) {
      BitSet only = (BitSet) safeIn[safe].clone();
      only.andNot(safeIn[unsafe]);
      return only.cardinality();
    }
  }

  /** A spot in each of the most blamed links. */
  private List<Site> spots(Outcome now) {
    int[] parents = new int[sites.size()];
    List<Integer> outward = growTree(parents);
    double[] behind = new double[parents.length];
    double[] blame = new double[parents.length];
    for (int i = outward.size() - 1; i >= 0; i--) {
      int node = outward.get(i);
      behind[node] += now.shortfall(node);
      behind[parents[node]] += behind[node];
      blame[node] = behind[node] * now.drawsInWhichOnlyOneIsSafe(parents[node], node);
    }
    return outward.stream()
        .filter(node -> blame[node] > 0)
        .sorted(Comparator.comparingDouble(node -> -blame[node]))
        .limit(LINKS_TRIED)
        .map(node -> spotBetween(sites.get(parents[node]), sites.get(node)))
        .toList();
  }

  /** Prim's algorithm. Returns all but the gateways, each after its parent. */
  private List<Integer> growTree(int[] parents) {
    double[] bestDb = new double[parents.length];
    Arrays.setAll(
        bestDb, node -> roles.get(node) == Role.GATEWAY ? Double.MAX_VALUE : -Double.MAX_VALUE);
    boolean[] joined = new boolean[parents.length];
    List<Integer> outward = new ArrayList<>();
    for (int round = 0; round < parents.length; round++) {
      int next = -1;
      for (int node = 0; node < parents.length; node++) {
        next = !joined[node] && (next < 0 || bestDb[node] > bestDb[next]) ? node : next;
      }
      joined[next] = true;
      if (roles.get(next) != Role.GATEWAY) {
        outward.add(next);
      }
      for (int node = 0; node < parents.length && roles.get(next) != Role.LEAF; node++) {
        if (!joined[node] && marginDb(next, node) > bestDb[node]) {
          bestDb[node] = marginDb(next, node);
          parents[node] = next;
        }
      }
    }
    return outward;
  }

  /** The middle of a short link; in a long one, the end of the first of several equal hops. */
  private Site spotBetween(Site near, Site far) {
    double hopM = pathLoss.rangeM(HOP_MARGIN_SIGMAS * pathLoss.propagation().shadowingSigmaDb());
    double hops = Math.max(2, Math.ceil(near.distanceM(far) / hopM));
    Position from = Objects.requireNonNull(near.position());
    Position to = Objects.requireNonNull(far.position());
    double xM = from.xM() + (to.xM() - from.xM()) / hops;
    double yM = from.yM() + (to.yM() - from.yM()) / hops;
    Site best = relayAt(xM, yM);
    Terrain terrain = pathLoss.propagation().terrain();
    if (terrain == null) {
      return best;
    }
    // What is left of a long link gets further relays, which is worth this much.
    double laterDb = 10 * pathLoss.propagation().exponent() * StrictMath.log10(hops - 1);
    ToDoubleFunction<Site> weakerMarginDb =
        spot -> Math.min(pathLoss.marginDb(near, spot), pathLoss.marginDb(spot, far) + laterDb);
    double stepM = SPOT_STEP_OF_HOP * near.distanceM(far) / hops;
    double bestDb = weakerMarginDb.applyAsDouble(best);
    for (int east = -SPOT_STEPS; east <= SPOT_STEPS; east++) {
      for (int north = -SPOT_STEPS; north <= SPOT_STEPS; north++) {
        Site spot = relayAt(xM + east * stepM, yM + north * stepM);
        if (terrain.covers(Objects.requireNonNull(spot.latLon()))
            && weakerMarginDb.applyAsDouble(spot) > bestDb) {
          best = spot;
          bestDb = weakerMarginDb.applyAsDouble(spot);
        }
      }
    }
    return best;
  }

  private Site relayAt(double xM, double yM) {
    Position position = new Position(Math.rint(xM) + 0.0, Math.rint(yM) + 0.0);
    LatLon place = origin == null ? null : origin.plus(position).rounded();
    return new Site("", null, position, place, relayHeightM, false);
  }
}
