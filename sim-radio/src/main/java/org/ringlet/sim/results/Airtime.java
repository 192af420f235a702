package org.ringlet.sim.results;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.jgrapht.Graph;
import org.jgrapht.Graphs;
import org.jgrapht.alg.interfaces.ShortestPathAlgorithm.SingleSourcePaths;
import org.jgrapht.alg.shortestpath.DijkstraShortestPath;
import org.jgrapht.graph.DefaultDirectedWeightedGraph;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Links;
import org.ringlet.sim.engine.Message;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.engine.Transmission;
import org.ringlet.sim.scenario.RadioKind;
import org.ringlet.sim.scenario.Traffic;

/** Where a run's airtime goes: by purpose, by board, and against the least that it could be. */
final class Airtime {
  /** The floor sends each reading alone, behind a header of this size. */
  private static final int FLOOR_HEADER_BYTES = 12;

  private static final long FORMING_US = 2 * Durations.HOUR_US;

  /** The one root that all gateways make. */
  private static final int ROOT = -1;

  private static final class Account {
    long frames;
    long bytes;
    long totalUs;
    long formingUs;
    long lateUs;
  }

  private record Burst(long startUs, long airtimeUs) {}

  private final Simulation simulation;
  private final long halfwayUs;
  private final List<Account> byPurpose = new ArrayList<>();
  private final long[] byBoardUs;
  private final long[] lastHourUs;

  /** Each board's LoRa frames of the last hour. */
  private final List<ArrayDeque<Burst>> lastHour = new ArrayList<>();

  private long worstHourUs;
  private long lateUs;
  private long lateUntilLastReadingUs;

  Airtime(Simulation simulation) {
    this.simulation = simulation;
    this.halfwayUs = simulation.scenario().durationUs() / 2;
    this.byBoardUs = new long[simulation.boards().size()];
    this.lastHourUs = new long[byBoardUs.length];
    simulation.boards().forEach(board -> lastHour.add(new ArrayDeque<>()));
    List.of(Purpose.values()).forEach(purpose -> byPurpose.add(new Account()));
  }

  void onTransmit(long nowUs, Transmission transmission, long frameUs) {
    int index = transmission.sender().index();
    Account account = byPurpose.get(transmission.purpose().ordinal());
    account.frames++;
    account.bytes += transmission.frame().length;
    account.totalUs += frameUs;
    byBoardUs[index] += frameUs;
    if (nowUs < FORMING_US) {
      account.formingUs += frameUs;
    }
    if (nowUs >= halfwayUs) {
      account.lateUs += frameUs;
      lateUs += frameUs;
    }
    if (transmission.radio() == RadioKind.LORA) {
      ArrayDeque<Burst> bursts = lastHour.get(index);
      bursts.add(new Burst(nowUs, frameUs));
      lastHourUs[index] += frameUs;
      while (bursts.getFirst().startUs <= nowUs - Durations.HOUR_US) {
        lastHourUs[index] -= bursts.remove().airtimeUs;
      }
      worstHourUs = Math.max(worstHourUs, lastHourUs[index]);
    }
  }

  void onSend(Message message) {
    if (isLateReading(message)) {
      lateUntilLastReadingUs = lateUs;
    }
  }

  private boolean isLateReading(Message message) {
    return message.sentUs() >= halfwayUs
        && (message.kind() == Traffic.Kind.READING || message.kind() == Traffic.Kind.UPLINK);
  }

  long ofBoardUs(Board board) {
    return byBoardUs[board.index()];
  }

  long totalUs() {
    return LongStream.of(byBoardUs).sum();
  }

  long frames() {
    return byPurpose.stream().mapToLong(account -> account.frames).sum();
  }

  /** Null without LoRa. */
  @Nullable Double worstDutyCycle() {
    return simulation.scenario().lora() == null ? null : (double) worstHourUs / Durations.HOUR_US;
  }

  /** In the order of {@link Purpose}, with the figures per node shared among so many. */
  Map<String, Summary.AirUse> byKind(int nodes) {
    double lateHours =
        (double) (simulation.scenario().durationUs() - halfwayUs) / Durations.HOUR_US;
    Map<String, Summary.AirUse> uses = new LinkedHashMap<>();
    for (Purpose purpose : Purpose.values()) {
      Account account = byPurpose.get(purpose.ordinal());
      if (purpose == Purpose.ORDER && account.frames == 0) {
        continue; // Only a program can apply one, so it would be an empty row in every report.
      }
      uses.put(
          purpose.label(),
          new Summary.AirUse(
              account.frames,
              account.bytes,
              (double) account.totalUs / 1e6,
              (double) account.formingUs / 1e6 / nodes,
              (double) account.lateUs / 1e6 / nodes / lateHours));
    }
    return uses;
  }

  /**
   * All airtime from half the run to the last reading, over the floor of the readings that were
   * sent in that time and delivered. The floor has no acknowledgement, collision or control frame.
   * Null without LoRa, or without such readings.
   */
  @Nullable Double overFloor(List<Message> delivered) {
    LoraSettings lora = simulation.scenario().lora();
    if (lora == null) {
      return null;
    }
    SingleSourcePaths<Integer, DefaultWeightedEdge> transmissions = fewestTransmissions();
    double floorUs = 0;
    for (Message message : delivered) {
      double count = isLateReading(message) ? transmissions.getWeight(message.source().index()) : 0;
      if (Double.isFinite(count)) {
        floorUs +=
            count * (double) lora.modulation().airtimeUs(message.bytes() + FLOOR_HEADER_BYTES);
      }
    }
    return floorUs == 0 ? null : (double) lateUntilLastReadingUs / floorUs;
  }

  /** From each board to any gateway, at 1/pdr a hop, over the links now heard both ways. */
  private SingleSourcePaths<Integer, DefaultWeightedEdge> fewestTransmissions() {
    Graph<Integer, DefaultWeightedEdge> outward =
        new DefaultDirectedWeightedGraph<>(DefaultWeightedEdge.class);
    outward.addVertex(ROOT);
    simulation.boards().forEach(board -> outward.addVertex(board.index()));
    for (Board board : simulation.boards()) {
      if (board.isGateway()) {
        Graphs.addEdge(outward, ROOT, board.index(), 0);
      }
      for (Links.Path path : simulation.links().from(board)) {
        if (path.pdrBothWays() > 0) {
          Graphs.addEdge(outward, path.to().index(), board.index(), 1 / path.pdr());
        }
      }
    }
    return new DijkstraShortestPath<>(outward).getPaths(ROOT);
  }
}
