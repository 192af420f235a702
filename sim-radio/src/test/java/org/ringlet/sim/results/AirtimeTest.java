package org.ringlet.sim.results;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Message;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.engine.Transmission;
import org.ringlet.sim.scenario.Scenarios;

class AirtimeTest implements Observer {
  private static final String SCENARIO =
      """
      duration = "8h"
      gateways = ["g"]
      lora = {region = "EU868", frequency_mhz = 869.525, spreading_factor = 7, bandwidth_khz = 125}
      traffic = [
        {kind = "reading", start = "1h", stop = "6h", every = "10m"},
        {kind = "group", start = "1h", stop = "2h", every = "30m", group = "all", members = 3},
      ]
      [topology]
      links = [["g", "near"], {from = "far", to = "near", pdr = 0.8, pdr_back = 1}]
      """;
  private static final long HALFWAY_US = 4 * 3_600_000_000L;

  /** Of 32 bytes at SF7. */
  private static final double FLOOR_FRAME_US = 71_936;

  private final Map<Long, Long> airtimeAtUs = new TreeMap<>();
  private final Set<String> reporters = new TreeSet<>();
  private long lastSendUs;

  private Summary run() {
    Simulation simulation = new Simulation(Scenarios.parse(SCENARIO));
    Tally tally = new Tally(simulation);
    simulation.observe(this);
    simulation.run();
    return tally.summary(0);
  }

  @Override
  public void onTransmit(long nowUs, Transmission transmission, long airtimeUs) {
    airtimeAtUs.merge(nowUs, airtimeUs, Long::sum);
  }

  @Override
  public void onSend(Message message) {
    lastSendUs = message.sentUs();
  }

  @Override
  public void onReport(long nowUs, Board board) {
    reporters.add(board.name());
  }

  @Test
  void everyKindIsSeenAndTheKindsAddUp() {
    Summary summary = run();
    Map<String, Summary.AirUse> kinds = summary.airtimeByKind();
    assertEquals(10, kinds.size());
    kinds.forEach((kind, use) -> assertTrue(use.frames() > 0, kind));
    assertEquals(
        summary.airtimeS(),
        kinds.values().stream().mapToDouble(Summary.AirUse::airtimeS).sum(),
        1e-6);
    assertTrue(kinds.get("data").frames() >= 30 * 3, "30 readings over one hop, and 30 over two");
  }

  @Test
  void theFloorIsOneShortFrameAHopRepeatedForTheLinksLoss() {
    Summary summary = run();
    assertEquals(1, summary.traffic().get("reading").share());
    long spentUs =
        airtimeAtUs.entrySet().stream()
            .filter(frame -> frame.getKey() >= HALFWAY_US && frame.getKey() < lastSendUs)
            .mapToLong(Map.Entry::getValue)
            .sum();
    double transmissions = 12 * 1 + 12 * (1 / 0.8 + 1);
    assertEquals(spentUs / (transmissions * FLOOR_FRAME_US), summary.airtimeOverFloor(), 1e-9);
  }

  @Test
  void reportsAreSeenThoughNoApplicationListensForThem() {
    run();
    assertTrue(reporters.containsAll(List.of("near", "far")), reporters.toString());
  }
}
