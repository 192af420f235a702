package org.ringlet.hal.hat;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.hal.Inbox.awaitCount;
import static org.ringlet.hal.Inbox.frame;
import static org.ringlet.hal.Radio.EVERYONE;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.hal.Await;
import org.ringlet.hal.Inbox;
import org.ringlet.hal.Radio;
import org.ringlet.hal.Reception;
import org.ringlet.hal.driver.Timeouts;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;
import org.ringlet.hal.lora.Region;
import org.ringlet.hal.model.Air;
import org.ringlet.hal.model.ChipModel;
import org.ringlet.hal.model.ChipModel.Fault;

class HatRadioTest {
  private static final String SX1262 = "waveshare-sx1262";
  private static final String SX1276 = "dragino-sx1276";
  private static final LoraSettings FAST =
      new LoraSettings(Region.US915, 915_000_000, new Modulation(7, 500_000, 5, 8), 17, 2);
  private static final Timeouts CALM = new Timeouts(10_000, Long.MAX_VALUE, 30_000_000);
  private static final Timeouts HASTY = new Timeouts(10_000, Long.MAX_VALUE, 1_000_000);

  private record Station(ChipModel chip, Radio radio, Inbox inbox) {}

  private final Air air = new Air();
  private final List<Radio> radios = new ArrayList<>();

  @AfterEach
  void noChipSawAWrongStep() throws IOException {
    for (Radio radio : radios) {
      radio.close();
    }
    air.close();
    assertEquals(List.of(), air.violations());
  }

  static Stream<String> presets() {
    return Hat.PRESETS.stream().map(Hat::name);
  }

  @ParameterizedTest
  @MethodSource("presets")
  void everyPresetTalksToBothChipsAndFreesItsPins(String hat) throws Exception {
    Station station = start(hat, FAST, CALM);
    List<Station> others = List.of(start(SX1262, FAST, CALM), start(SX1276, FAST, CALM));
    assertTrue(station.radio.transmit(frame(20), EVERYONE, true));
    for (Station other : others) {
      other.inbox.expect(frame(20));
    }
    assertTrue(others.get(0).radio.transmit(frame(9), EVERYONE, true));
    station.inbox.expect(frame(9));
    assertEquals(0, station.radio.counters().get("missed_interrupts"));
    assertTrue(Hat.named(hat).pins().containsAll(station.chip.claimedPins()));
    station.radio.close();
    assertEquals(Set.of(), station.chip.claimedPins());
  }

  @ParameterizedTest
  @ValueSource(strings = {SX1262, SX1276})
  void framesOfAnyLengthArriveWithTheirSignal(String hat) throws Exception {
    Station a = start(hat, FAST, CALM);
    Station b = start(hat, FAST, CALM);
    b.chip.hearAt(-112, -6.5);
    for (int length : new int[] {1, 200, 254, 3}) {
      a.radio.transmit(frame(length), EVERYONE, false);
      Reception reception = b.inbox.expect(frame(length));
      assertEquals(-112, reception.rssiDbm(), 0.6);
      assertEquals(-6.5, reception.snrDb());
      assertEquals(21_875, reception.rateBps());
    }
    assertThrows(
        IllegalArgumentException.class, () -> a.radio.transmit(frame(256), EVERYONE, false));
  }

  @ParameterizedTest
  @CsvSource({
    SX1262 + ",11,250000,14",
    SX1276 + ",10,62500,14",
    "meshadv-pi-900m30s,7,125000,4",
    "rak13302-slot2,10,62500,2"
  })
  void theChipIsSetAsAskedLessTheAmplifiersGain(String hat, int sf, int bandwidthHz, int chipDbm)
      throws Exception {
    Modulation modulation = new Modulation(sf, bandwidthHz, 6, 6);
    Station station =
        start(hat, new LoraSettings(Region.EU868, 869_525_000, modulation, 14, 2), CALM);
    station.radio.transmit(frame(1), EVERYONE, false);
    ChipModel.Sent sent = station.chip.sent().get(0);
    assertEquals(869_525_000.0, (double) sent.channel().frequencyHz(), 62);
    assertEquals(modulation, sent.channel().modulation());
    assertEquals(chipDbm, sent.chipDbm());
  }

  @ParameterizedTest
  @CsvSource({
    "meshadv-pi-900m33s,14,16 to 33",
    "adafruit-rfm95,18,2 to 17",
    SX1262 + ",23,-9 to 22"
  })
  void aPowerBeyondTheBoardIsRefused(String hat, int dbm, String range) {
    LoraSettings settings = new LoraSettings(Region.US915, 915_000_000, FAST.modulation(), dbm, 2);
    var refusal =
        assertThrows(IllegalArgumentException.class, () -> HatRadio.of(Hat.named(hat), settings));
    assertTrue(refusal.getMessage().contains(range), refusal.getMessage());
  }

  @ParameterizedTest
  @CsvSource({SX1262 + ",true", SX1262 + ",false", SX1276 + ",true", SX1276 + ",false"})
  void holdsBackWhileAnotherSends(String hat, boolean heardTheStart) throws Exception {
    // A preamble that outlasts the test.
    LoraSettings endless =
        new LoraSettings(Region.EU868, 869_525_000, new Modulation(7, 125_000, 5, 60_000), 14, 2);
    Station talker = start(hat, endless, CALM);
    Station early = heardTheStart ? start(hat, endless, CALM) : null;
    new Thread(new FutureTask<>(() -> talker.radio.transmit(frame(1), EVERYONE, false))).start();
    Await.until("the talker", () -> !talker.chip.sent().isEmpty());
    Station polite = heardTheStart ? early : start(hat, endless, CALM);
    assertFalse(polite.radio.transmit(frame(5), EVERYONE, true));
    assertEquals(List.of(), polite.chip.sent());
  }

  @ParameterizedTest
  @ValueSource(strings = {SX1262, SX1276})
  void aCorruptFrameIsCountedAndNotDelivered(String hat) throws Exception {
    Station a = start(hat, FAST, CALM);
    Station b = start(hat, FAST, CALM);
    b.chip.inject(Fault.NOISE);
    a.radio.transmit(frame(30), EVERYONE, false);
    b.chip.cure(Fault.NOISE);
    awaitCount(b.radio, "crc_errors", 1);
    a.radio.transmit(frame(7), EVERYONE, false);
    b.inbox.expect(frame(7));
  }

  @ParameterizedTest
  @ValueSource(strings = {SX1262, SX1276})
  void worksWithoutInterruptsAndCountsThem(String hat) throws Exception {
    Station a = start(hat, FAST, CALM);
    Station b = start(hat, FAST, CALM);
    a.chip.inject(Fault.NO_INTERRUPTS);
    assertTalk(a, b);
    assertEquals(
        3, a.radio.counters().get("missed_interrupts"), "one each for CAD, sending and receiving");
    assertEquals(0, a.radio.counters().get("recoveries"));
  }

  @Test
  void aFrameReachesOnlyThoseInRange() throws Exception {
    Station a = start(SX1262, FAST, CALM);
    Station relay = start(SX1276, FAST, CALM);
    Station far = start(SX1262, FAST, CALM);
    air.cut(a.chip, far.chip);
    assertTalk(a, relay);
    far.inbox.expect(frame(12));
  }

  @Test
  void aStuckBusyLineIsCuredByAReset() throws Exception {
    Station a = start(SX1262, FAST, HASTY);
    a.chip.inject(Fault.STUCK_BUSY);
    assertRecovers(a, "busy_timeouts");
  }

  @ParameterizedTest
  @CsvSource({
    SX1262 + ",false,tx_timeouts,1",
    SX1276 + ",false,tx_timeouts,1",
    SX1262 + ",true,cad_timeouts,0"
  })
  void aChipThatNeverFinishesIsResetAndTheFrameNotRepeated(
      String hat, boolean sense, String counter, int sent) throws Exception {
    Station a = start(hat, FAST, HASTY);
    a.chip.inject(Fault.NEVER_FINISHES);
    assertThrows(IOException.class, () -> a.radio.transmit(frame(5), EVERYONE, sense));
    assertRecovers(a, counter);
    assertEquals(sent + 1, a.chip.sent().size());
  }

  @ParameterizedTest
  @ValueSource(strings = {SX1262, SX1276})
  void aChipThatLostItsSettingsIsSetUpAgain(String hat) throws Exception {
    Station a = start(hat, FAST, CALM);
    a.chip.brownOut();
    assertRecovers(a, "deaf_resets");
  }

  @ParameterizedTest
  @ValueSource(strings = {SX1262, SX1276})
  void aChipThatClaimsToListenButHearsNothingIsReset(String hat) throws Exception {
    Station a = start(hat, FAST, new Timeouts(10_000, 300_000, CALM.answerUs()));
    Station b = start(hat, FAST, CALM);
    a.chip.inject(Fault.DEAF);
    Await.until(
        () -> "a frame",
        () -> {
          b.radio.transmit(frame(4), EVERYONE, false);
          return !a.inbox.isEmpty();
        });
    assertTrue(a.radio.counters().get("silence_resets") >= 1);
  }

  @ParameterizedTest
  @ValueSource(strings = {SX1262, SX1276})
  void aMissingChipIsNamedAtStartAndWaitedForLater(String hat) throws Exception {
    ChipModel chip = air.add(Hat.named(hat));
    Station a = new Station(chip, new HatRadio(chip, Hat.named(hat), FAST, CALM), new Inbox());
    radios.add(a.radio);
    chip.inject(Fault.ABSENT);
    IOException failure = assertThrows(IOException.class, () -> a.radio.start(a.inbox));
    assertTrue(failure.getMessage().contains("answers on /dev/spidev0.0"), failure.getMessage());
    assertEquals(Set.of(), chip.claimedPins());
    chip.cure(Fault.ABSENT);
    a.radio.start(a.inbox);
    chip.inject(Fault.ABSENT);
    awaitCount(a.radio, "failed_recoveries", 1);
    chip.cure(Fault.ABSENT);
    assertRecovers(a, "deaf_resets");
  }

  @Test
  void recoveryClaimsADeadInterruptLineAgain() throws Exception {
    Station a = start(SX1262, FAST, CALM);
    a.chip.inject(Fault.DEAD_LISTENER);
    a.chip.brownOut();
    assertRecovers(a, "deaf_resets");
    assertEquals(0, a.radio.counters().get("missed_interrupts"));
  }

  @Test
  void anAnswerWaitsUntilTheSenderListensAgain() throws Exception {
    Station a = start("meshadv-mini", FAST, CALM);
    Station b = start("meshadv-mini", FAST, CALM);
    a.radio.transmit(frame(20), EVERYONE, false);
    b.inbox.expect(frame(20));
    b.radio.transmit(frame(5), EVERYONE, false);
    assertTrue(b.chip.sent().get(0).gapUs() >= 9_000, b.chip.sent().toString());
  }

  @ParameterizedTest
  @ValueSource(ints = {125_000, 500_000})
  void bothChipsWorkAt433Mhz(int bandwidthHz) throws Exception {
    LoraSettings low =
        new LoraSettings(Region.EU433, 433_875_000, new Modulation(7, bandwidthHz, 5, 8), 10, 2);
    Station a = start(SX1262, low, CALM);
    Station b = start(SX1276, low, CALM);
    assertTalk(a, b);
    b.chip.hearAt(-100, 5);
    a.radio.transmit(frame(3), EVERYONE, false);
    assertEquals(-100, b.inbox.expect(frame(3)).rssiDbm(), 0.6);
  }

  @Test
  void amongRnodesAHatAddsAndStripsTheirHeader() throws Exception {
    Station hat = start(SX1262, FAST.withRnodes(), CALM);
    // This one shows and sends the bytes as they are on the air.
    Station raw = start(SX1276, FAST, CALM);
    hat.radio.transmit(new byte[] {7, 8}, EVERYONE, false);
    raw.inbox.expect(new byte[] {0, 7, 8});
    assertEquals(94, hat.chip.sent().get(0).channel().modulation().preambleSymbols());
    raw.radio.transmit(new byte[] {0x51, 1}, EVERYONE, false);
    awaitCount(hat.radio, "foreign_frames", 1);
    raw.radio.transmit(new byte[] {0x50, 9}, EVERYONE, false);
    hat.inbox.expect(new byte[] {9});
  }

  private void assertRecovers(Station station, String counter) throws Exception {
    awaitCount(station.radio, "recoveries", 1);
    assertEquals(1, station.radio.counters().get(counter));
    assertTalk(station, start(SX1276, FAST, CALM));
  }

  private static void assertTalk(Station a, Station b) throws Exception {
    assertTrue(a.radio.transmit(frame(11), EVERYONE, true));
    b.inbox.expect(frame(11));
    assertTrue(b.radio.transmit(frame(12), EVERYONE, true));
    a.inbox.expect(frame(12));
  }

  private Station start(String name, LoraSettings settings, Timeouts timeouts) throws IOException {
    ChipModel chip = air.add(Hat.named(name));
    Station station =
        new Station(chip, new HatRadio(chip, Hat.named(name), settings, timeouts), new Inbox());
    radios.add(station.radio);
    station.radio.start(station.inbox);
    return station;
  }
}
