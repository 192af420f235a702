package org.ringlet.sim.engine;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.ringlet.node.text.Durations.SECOND_US;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.hal.Reception;
import org.ringlet.sim.scenario.Conditions;

/** The LoRa channel in the lab. */
class MediumTest {
  private final BareRadios air = new BareRadios(Conditions.LAB);

  @ParameterizedTest(name = "{0} and {1} dBm, {2} us apart")
  @CsvSource({
    "NaN, NaN, 50000, 2",
    "NaN, NaN, 20000, 0",
    "-100, -104, 20000, 0",
    "-100, -106, 20000, 1",
    "-106, -100, 20000, 1",
    "-100, -100, 39500, 1"
  })
  void hiddenSendersCollideUnlessOneIsCaptured(double aDbm, double cDbm, long gapUs, int heard) {
    air.link("a", "b", aDbm).link("c", "b", cDbm).send("a", 0, true).send("c", gapUs, true);
    assertEquals(heard, air.heardBy("b", SECOND_US).size());
    assertEquals(2, air.startsUs.size());
  }

  @Test
  void activityDetectionHoldsAFrameBack() {
    air.link("a", "b", Double.NaN).send("a", 0, true).send("b", 10_000, true);
    long endUs = air.heardBy("b", SECOND_US).get(0).atUs();
    assertEquals(1, air.startsUs.size());
    assertEquals(BareRadios.FRAME_US, endUs - air.startsUs.get(0));
  }

  @Test
  void aRadioThatSendsHearsNothing() {
    air.link("a", "b", Double.NaN).send("a", 0, true).send("b", 10_000, false);
    assertEquals(0, air.heardBy("b", SECOND_US).size());
  }

  @ParameterizedTest
  @CsvSource({"-120, -3.5", "-110, 6.5", "-60, 11", "NaN, NaN"})
  void theRadioReportsRssiAndSnrWhereTheLinkHasALevel(double dbm, double snrDb) {
    air.link("a", "b", dbm).send("a", 0, true);
    Reception reception = air.heardBy("b", SECOND_US).get(0).reception();
    assertEquals(dbm, reception.rssiDbm());
    assertEquals(snrDb, reception.snrDb());
  }
}
