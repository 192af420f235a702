package org.ringlet.sim.inspect;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.jgrapht.Graphs;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.core.base.Tuning;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.UsableLinks;

/**
 * The share of time that the busiest node spends sending, if every node's readings take the path of
 * least ETX, one to a frame. Equally good paths share the load. Retries after loss count;
 * collisions and beacons do not, nor the packing with which a relay meets a shortage.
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

  private static final int TYPICAL_DRAWS = 5;

  /** A loss of 1 would make every figure infinite, which JSON cannot hold. */
  private static final double MAX_LOSS = 0.999;

  /** For positions: the median of a few draws, whatever the nodes' names and the seed. */
  public static DutyEstimate typical(Scenario scenario, List<String> gateways, Load load) {
    Topology named = scenario.sitesByPlace();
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
    double[] sendingUs = sendingUs(topology, loss, new Uplinks(usable, gateways), load);
    int busiest =
        IntStream.range(0, sendingUs.length)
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

  /** Each node's airtime in one interval. */
  private static double[] sendingUs(Topology topology, double loss, Uplinks uplinks, Load load) {
    RadioProfile radio = load.lora().profile(0);
    Cost reading = Cost.of(READING_OVERHEAD_BYTES + load.bytes(), radio);
    double receiptsPerReading = 1.0 / Tuning.SLOW.readingsPerReceipt();
    double kept = 1 - Math.min(MAX_LOSS, loss);
    double[] sendingUs = new double[topology.size()];
    // What passes each node: its own traffic, and its shares of that of the nodes behind it.
    double[] readings = new double[topology.size()];
    double[] receiptFramesUs = new double[topology.size()];
    double[] receiptAcksUs = new double[topology.size()];
    for (int node : uplinks.farthestFirst()) {
      Cost receipt = Cost.of(RECEIPT_BYTES + uplinks.hops(node), radio);
      readings[node]++;
      receiptFramesUs[node] += receiptsPerReading * (double) receipt.framesUs;
      receiptAcksUs[node] += receiptsPerReading * (double) receipt.acksUs;
      List<Integer> parents = uplinks.parents(node);
      for (int parent : parents) {
        double share = 1.0 / parents.size();
        double up = kept * topology.pdr(node, parent);
        double down = kept * topology.pdr(parent, node);
        // A frame is sent until it and its acknowledgement both arrive; each arrival is answered.
        double tries = share / (up * down);
        sendingUs[node] +=
            tries * (readings[node] * (double) reading.framesUs + down * receiptAcksUs[node]);
        sendingUs[parent] +=
            tries * (receiptFramesUs[node] + up * readings[node] * (double) reading.acksUs);
        readings[parent] += share * readings[node];
        receiptFramesUs[parent] += share * receiptFramesUs[node];
        receiptAcksUs[parent] += share * receiptAcksUs[node];
      }
    }
    return sendingUs;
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
}
