package org.ringlet.sim.engine;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.node.text.Durations.HOUR_US;
import static org.ringlet.node.text.Durations.MINUTE_US;
import static org.ringlet.node.text.Durations.SECOND_US;
import static org.ringlet.sim.engine.BareRadios.FRAME_US;
import static org.ringlet.sim.engine.BareRadios.SENSITIVITY_DBM;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.sim.engine.BareRadios.Heard;
import org.ringlet.sim.scenario.Condition;
import org.ringlet.sim.scenario.Conditions;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.Generators;
import org.ringlet.sim.topology.Topology;

/** Each condition alone, at its value in the field, against the lab. */
class FieldConditionsTest {
  private static final int FRAMES = 4000;
  private static final long RUN_US = FRAMES * SECOND_US;
  private static final double STRONG_DBM = -80;

  private static Conditions only(Condition... chosen) {
    Conditions conditions = Conditions.LAB;
    for (Condition each : chosen) {
      conditions = conditions.with(each, Conditions.FIELD.get(each));
    }
    return conditions;
  }

  private static Simulation loneNodes(Conditions conditions) {
    System.out.println("seed " + BareRadios.SEED);
    return new Simulation(
        Scenario.builder(Generators.field(30, 1e6, 1e6, BareRadios.SEED))
            .lora(Scenarios.defaultLora())
            .seed(BareRadios.SEED)
            .conditions(conditions)
            .build());
  }

  private static double rms(DoubleStream deviations) {
    return Math.sqrt(deviations.map(each -> each * each).average().orElseThrow());
  }

  private static double[] levels(List<Heard> frames) {
    return frames.stream().mapToDouble(frame -> frame.reception().rssiDbm()).toArray();
  }

  private static double rmsChange(double[] levels, int lag) {
    return rms(IntStream.range(lag, levels.length).mapToDouble(i -> levels[i] - levels[i - lag]));
  }

  @Test
  void nodesStartAtDifferentTimesWithinAMinute() {
    Simulation simulation = loneNodes(only(Condition.START_SPREAD));
    LongSummaryStatistics startsUs = new LongSummaryStatistics();
    simulation.onBoot(board -> startsUs.accept(simulation.nowUs()));
    simulation.runUntil(MINUTE_US);
    assertEquals(30, startsUs.getCount());
    assertTrue(startsUs.getMax() - startsUs.getMin() > 45 * SECOND_US, startsUs.toString());
  }

  @Test
  void aNodeThatIsKilledBeforeItsStartStaysDown() {
    Simulation simulation =
        new Simulation(
            Scenarios.parse(
                """
                duration = "2m"
                topology = "line:2"
                radio = "ideal"
                conditions = "field"
                fault = [{at = 0, action = "kill", nodes = ["1"]}]
                """));
    simulation.run();
    assertTrue(simulation.board("0").isUp());
    assertFalse(simulation.board("1").isUp());
  }

  @Test
  void anHoursTimerEndsUpToFiftyPartsInAMillionEarlyOrLate() {
    Simulation simulation = loneNodes(only(Condition.CLOCK_PPM));
    LongSummaryStatistics errorsUs = new LongSummaryStatistics();
    simulation.onBoot(
        board ->
            board
                .node()
                .schedule(
                    Duration.ofHours(1), () -> errorsUs.accept(simulation.nowUs() - HOUR_US)));
    simulation.runUntil(HOUR_US + SECOND_US);
    assertEquals(30, errorsUs.getCount());
    assertEquals(-160_000, (double) errorsUs.getMin(), 20_100);
    assertEquals(160_000, (double) errorsUs.getMax(), 20_100);
  }

  @Test
  void anAnswerStartsTenToThirtyMillisecondsAfterItsFrame() {
    BareRadios air = new BareRadios(only(Condition.TURNAROUND, Condition.TURNAROUND_JITTER));
    air.link("a", "b", STRONG_DBM).send("a", 0, false);
    air.onHeard = () -> air.send(air.heard.get(air.heard.size() - 1).by(), 0, false);
    air.simulation.runUntil(MINUTE_US);
    LongSummaryStatistics gapsUs =
        IntStream.range(1, air.startsUs.size())
            .mapToLong(i -> air.startsUs.get(i) - air.startsUs.get(i - 1) - FRAME_US)
            .summaryStatistics();
    assertEquals(10_250, (double) gapsUs.getMin(), 250);
    assertEquals(29_750, (double) gapsUs.getMax(), 250);
  }

  @ParameterizedTest
  @CsvSource({"0, 1000, 1", "5000, 4000, 0", "5000, 6000, 1"})
  void aSenderIsDeafAfterItsFrame(long deafUs, long gapUs, int heard) {
    BareRadios air = new BareRadios(Conditions.LAB.with(Condition.DEAFNESS, (double) deafUs));
    air.link("a", "b", STRONG_DBM).send("a", 0, false).send("b", FRAME_US + gapUs, false);
    assertEquals(heard, air.heardBy("a", SECOND_US).size());
  }

  @Test
  void eachFramesLevelScattersByFiveDecibels() {
    BareRadios air = new BareRadios(only(Condition.FADING_DB)).link("a", "b", STRONG_DBM);
    double[] levels = levels(air.repeat("a", 0, SECOND_US, FRAMES, false).heardBy("b", RUN_US));
    assertEquals(5, rms(DoubleStream.of(levels).map(dbm -> dbm - STRONG_DBM)), 0.2);
    assertEquals(5 * Math.sqrt(2), rmsChange(levels, 1), 0.3);
  }

  @Test
  void aLinksLevelDriftsByThreeDecibelsOverHours() {
    BareRadios air = new BareRadios(only(Condition.DRIFT_DB)).link("a", "b", STRONG_DBM);
    long everyUs = 10 * MINUTE_US;
    air.repeat("a", 0, everyUs, FRAMES, false).repeat("b", SECOND_US, everyUs, FRAMES, false);
    double[] there = levels(air.heardBy("b", FRAMES * everyUs));
    double[] back = levels(air.heardBy("a", FRAMES * everyUs));
    assertEquals(3, rms(DoubleStream.of(there).map(dbm -> dbm - STRONG_DBM)), 0.4);
    assertTrue(rmsChange(there, 1) < 0.4, "in ten minutes");
    assertTrue(rmsChange(there, 18) > 3, "in three hours");
    assertEquals(0, rms(IntStream.range(0, FRAMES).mapToDouble(i -> there[i] - back[i])), 0.01);
  }

  /** In the lab the first would deliver nothing, and the last everything. */
  @ParameterizedTest
  @CsvSource({"-6, 0.16", "0, 0.5", "6, 0.84"})
  void aFadingLinksPdrIsItsLongRunMean(double marginDb, double pdr) {
    BareRadios air = new BareRadios(only(Condition.FADING_DB, Condition.DRIFT_DB));
    air.link("a", "b", SENSITIVITY_DBM + marginDb).repeat("a", 0, HOUR_US, FRAMES, false);
    assertEquals(pdr, air.simulation.links().from(air.simulation.board("a")).get(0).pdr(), 0.01);
    assertEquals(pdr, (double) air.heardBy("b", FRAMES * HOUR_US).size() / FRAMES, 0.03);
  }

  @ParameterizedTest
  @CsvSource({"0, 0.2", "20, 0.56"})
  void aLinkFromATableLosesInBurstsAndKeepsItsMean(double burstFrames, double lossAfterLoss) {
    Topology table = Topology.builder().link("a", "b", 0.8).build();
    BareRadios air =
        new BareRadios(table, Conditions.LAB.with(Condition.BURST_FRAMES, burstFrames));
    int frames = 10 * FRAMES;
    long everyUs = SECOND_US / 10;
    List<Heard> heard = air.repeat("a", 0, everyUs, frames, false).heardBy("b", frames * everyUs);
    long outages =
        IntStream.range(1, heard.size())
            .filter(i -> heard.get(i).atUs() - heard.get(i - 1).atUs() > everyUs)
            .count();
    assertEquals(0.8, (double) heard.size() / frames, 0.02);
    assertEquals(lossAfterLoss, 1 - (double) outages / (frames - heard.size()), 0.05);
  }

  @Test
  void reportedLevelsErrByTwoDecibelsAndCostNoFrame() {
    BareRadios air = new BareRadios(only(Condition.RSSI_ERROR_DB)).link("a", "b", -120);
    List<Heard> heard = air.repeat("a", 0, SECOND_US, FRAMES, false).heardBy("b", RUN_US);
    assertEquals(FRAMES, heard.size());
    assertEquals(2, rms(DoubleStream.of(levels(heard)).map(dbm -> dbm + 120)), 0.1);
    assertEquals(2, rms(heard.stream().mapToDouble(each -> each.reception().snrDb() + 3.5)), 0.1);
  }

  @ParameterizedTest(name = "{0}: {1} dB over the sensitivity, {2} us into the frame")
  @CsvSource({
    "SENSE_MISS, 20, 3000, 0",
    "SENSE_MISS, 20, 20000, 0.2",
    "SENSE_MISS, 3, 3000, 0",
    "SENSE_MARGIN_DB, 3, 3000, 1",
    "SENSE_MARGIN_DB, 5, 20000, 0"
  })
  void carrierSenseMissesFrames(Condition condition, double marginDb, long intoUs, double missed) {
    BareRadios air = new BareRadios(only(condition)).link("a", "b", SENSITIVITY_DBM + marginDb);
    air.repeat("a", 0, SECOND_US, FRAMES, false).repeat("b", intoUs, SECOND_US, FRAMES, true);
    air.simulation.runUntil(RUN_US);
    assertEquals(missed, (double) air.startsUs.size() / FRAMES - 1, missed * (1 - missed) / 8);
  }

  @ParameterizedTest(name = "{0} dBm against {1} and {2}")
  @CsvSource({"-100, -107, -107, 0", "-100, -107, -120, 1", "-121, -128, -128, 0"})
  void interferenceIsSummedWithSignalsTooWeakToDeliver(
      double aDbm, double cDbm, double dDbm, int heardInField) {
    List<Integer> heard = new ArrayList<>();
    for (Conditions conditions : List.of(Conditions.LAB, only(Condition.SUMMED_INTERFERENCE))) {
      BareRadios air = new BareRadios(conditions);
      air.link("a", "b", aDbm).link("c", "b", cDbm).link("d", "b", dDbm);
      air.send("a", 0, false).send("c", 10_000, false).send("d", 20_000, false);
      heard.add(air.heardBy("b", SECOND_US).size());
    }
    assertEquals(List.of(1, heardInField), heard);
  }

  @ParameterizedTest
  @CsvSource({"0, 20000, 1", "1, 20000, 0", "1, 4000, 1"})
  void pastThePreambleAStrongerFrameNoLongerTakesTheReceiver(double lock, long gapUs, int heard) {
    BareRadios air = new BareRadios(Conditions.LAB.with(Condition.RECEIVER_LOCK, lock));
    air.link("a", "b", -110).link("c", "b", -90).send("a", 0, false).send("c", gapUs, false);
    assertEquals(heard, air.heardBy("b", SECOND_US).size());
  }

  @Test
  void foreignFramesTakeTheirShareOfTheTimeAndGarbleOthers() {
    BareRadios air = new BareRadios(Conditions.LAB.with(Condition.FOREIGN_SHARE, 0.3));
    air.link("a", "b", SENSITIVITY_DBM + 4).repeat("a", 0, SECOND_US, FRAMES, true);
    int heard = air.heardBy("b", RUN_US).size();
    assertEquals(0.7, (double) air.startsUs.size() / FRAMES, 0.03);
    // One starts within a frame's 41 ms with this chance, since the gaps last 228 ms on average.
    assertEquals(0.17, 1 - (double) heard / air.startsUs.size(), 0.03);
  }
}
