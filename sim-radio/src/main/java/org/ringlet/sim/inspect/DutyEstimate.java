package org.ringlet.sim.inspect;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.jgrapht.Graph;
import org.jgrapht.Graphs;
import org.jgrapht.alg.shortestpath.DijkstraShortestPath;
import org.jgrapht.alg.shortestpath.TreeSingleSourcePathsImpl;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.SimpleWeightedGraph;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.core.base.Tuning;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.UsableLinks;

/**
 * The share of time that the busiest node spends sending, if every node's readings take the path of
 * least ETX and go alone. Retries after loss count; collisions and beacons do not, nor the packing
 * with which a relay meets a shortage.
 *
 * @param shortestEverySeconds the interval at which that node would reach the limit
 * @param channelShare the most of the time that any node and its neighbours together spend sending
 */
public record DutyEstimate(
    String region,
    double frequencyMhz,
    int spreadingFactor,
    double bandwidthKhz,
    double everySeconds,
    int bytes,
    String busiestNode,
    double duty,
    double limit,
    double shortestEverySeconds,
    double channelShare) {

  static final int READING_OVERHEAD_BYTES = 26;

  static final int LINK_ACK_BYTES = 12;

  /** Besides one byte for each hop of the path. */
  static final int RECEIPT_BYTES = 31;

  private static final int ALL_GATEWAYS = -1;

  private static final int TYPICAL_DRAWS = 5;

  /** For positions: the median of a few draws, whatever the nodes' names and the seed. */
  public static DutyEstimate typical(Scenario scenario, List<String> gateways, Load load) {
    Topology named = scenario.topology().inOrderOfPlace();
    List<Integer> indices = gateways.stream().map(named::indexOf).sorted().toList();
    Scenario numbered = scenario.numberedByPlace();
    List<DutyEstimate> draws = new ArrayList<>();
    for (int seed = 1; seed <= TYPICAL_DRAWS; seed++) {
      Scenario draw = numbered.toBuilder().seed(seed).build();
      Topology fading = draw.pathLoss().rate(draw.topology(), draw.conditions().levelSigmaDb());
      draws.add(of(fading, draw.loss(), named.names(), indices, load));
    }
    draws.sort(Comparator.comparingDouble(DutyEstimate::duty));
    return draws.get(TYPICAL_DRAWS / 2);
  }

  static DutyEstimate of(
      Topology topology, double loss, List<String> names, List<Integer> gateways, Load load) {
    UsableLinks usable = new UsableLinks(topology);
    LoraSettings lora = load.lora();
    long everyUs = load.everyUs();
    int bytes = load.bytes();
    int[] parents = parents(usable, gateways, topology.size());
    RadioProfile radio = lora.profile(0);
    double[] sendingUs = new double[parents.length];
    double[] up = new double[parents.length];
    double[] down = new double[parents.length];
    for (int node = 0; node < parents.length; node++) {
      // A loss of 1 would make every figure infinite, which JSON cannot hold.
      double kept = Math.max(0.001, 1 - loss);
      up[node] = parents[node] < 0 ? 0 : kept * topology.pdr(node, parents[node]);
      down[node] = parents[node] < 0 ? 0 : kept * topology.pdr(parents[node], node);
    }
    double receipts = 1.0 / Tuning.SLOW.readingsPerReceipt();
    for (int source = 0; source < parents.length; source++) {
      int hops = 0;
      for (int node = source; parents[node] >= 0; node = parents[node]) {
        hops++;
      }
      Cost reading = Cost.of(READING_OVERHEAD_BYTES + bytes, radio);
      Cost receipt = Cost.of(RECEIPT_BYTES + hops, radio);
      for (int node = source; parents[node] >= 0; node = parents[node]) {
        // A frame is sent until it and its acknowledgement both arrive; each arrival is answered.
        double etx = 1 / (up[node] * down[node]);
        sendingUs[node] += etx * (reading.framesUs + receipts * down[node] * receipt.acksUs);
        sendingUs[parents[node]] += etx * (receipts * receipt.framesUs + up[node] * reading.acksUs);
      }
    }
    int busiest =
        IntStream.range(0, parents.length)
            .boxed()
            .max(Comparator.comparingDouble(node -> sendingUs[node]))
            .orElseThrow();
    double limit = lora.subBand().dutyCycle();
    return new DutyEstimate(
        lora.region().name(),
        lora.frequencyHz() / 1e6,
        lora.modulation().spreadingFactor(),
        lora.modulation().bandwidthHz() / 1e3,
        everyUs / 1e6,
        bytes,
        names.get(busiest),
        sendingUs[busiest] / everyUs,
        limit,
        Math.ceil(sendingUs[busiest] / 1e6 / limit),
        usable.graph().vertexSet().stream()
                .mapToDouble(
                    node ->
                        sendingUs[node]
                            + Graphs.neighborListOf(usable.graph(), node).stream()
                                .mapToDouble(neighbour -> sendingUs[neighbour])
                                .sum())
                .max()
                .orElse(0)
            / everyUs);
  }

  /** One hop of one message, without loss. */
  private record Cost(long framesUs, long acksUs) {
    /** Each further fragment is taken to repeat a header as long as an acknowledgement. */
    static Cost of(int bytes, RadioProfile radio) {
      int maxFrameBytes = radio.maxFrameBytes();
      int room = maxFrameBytes - LINK_ACK_BYTES;
      int fullFrames = (bytes - LINK_ACK_BYTES - 1) / room;
      return new Cost(
          fullFrames * radio.airtimeUs(maxFrameBytes) + radio.airtimeUs(bytes - fullFrames * room),
          (fullFrames + 1) * radio.airtimeUs(LINK_ACK_BYTES));
    }
  }

  /** Negative for gateways, and for nodes that reach none. */
  private static int[] parents(UsableLinks usable, List<Integer> gateways, int size) {
    Graph<Integer, DefaultWeightedEdge> graph =
        new SimpleWeightedGraph<>(DefaultWeightedEdge.class);
    Graphs.addGraph(graph, usable.graph());
    graph.addVertex(ALL_GATEWAYS);
    gateways.forEach(gateway -> Graphs.addEdge(graph, ALL_GATEWAYS, gateway, 0));
    var tree =
        (TreeSingleSourcePathsImpl<Integer, DefaultWeightedEdge>)
            new DijkstraShortestPath<>(graph).getPaths(ALL_GATEWAYS);
    return IntStream.range(0, size)
        .map(
            node -> {
              var step = tree.getDistanceAndPredecessorMap().get(node);
              return step == null || step.getSecond() == null
                  ? ALL_GATEWAYS
                  : Graphs.getOppositeVertex(graph, step.getSecond(), node);
            })
        .toArray();
  }
}
