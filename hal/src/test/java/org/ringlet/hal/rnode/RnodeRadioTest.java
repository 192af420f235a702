package org.ringlet.hal.rnode;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.hal.Inbox.awaitCount;
import static org.ringlet.hal.Inbox.frame;
import static org.ringlet.hal.Radio.EVERYONE;

import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.hal.Inbox;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.hal.driver.Timeouts;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;
import org.ringlet.hal.lora.Region;
import org.ringlet.hal.model.RnodeModel;

class RnodeRadioTest {
  static final LoraSettings SETTINGS =
      new LoraSettings(Region.EU868, 868_100_000, new Modulation(7, 125_000, 5, 8), 14, 2);

  private final RnodeModel firmware = new RnodeModel();
  private final Inbox inbox = new Inbox();
  private Radio radio = radio(SETTINGS, 30_000_000);

  @AfterEach
  void theFirmwareSawNoWrongStep() throws IOException {
    radio.close();
    assertEquals(List.of(), firmware.violations);
  }

  @Test
  void setsTheModemUpAndCarriesEveryByteValue() throws Exception {
    radio.start(inbox);
    assertEquals(
        List.of(868_100_000L, 125_000L, 14L, 7L, 5L),
        IntStream.rangeClosed(1, 5).mapToObj(firmware::setting).toList());
    assertTalks(254);
    radio.close();
    assertEquals(0, firmware.setting(0x06));
  }

  @ParameterizedTest
  @CsvSource({"7,125000,8,24", "7,500000,8,94", "9,250000,8,18", "9,250000,40,40"})
  void airtimeCountsTheFirmwaresPreambleAndHeader(int sf, int bandwidthHz, int asked, int used) {
    LoraSettings settings =
        new LoraSettings(
            Region.AU915, 920_000_000, new Modulation(sf, bandwidthHz, 5, asked), 14, 2);
    assertEquals(
        new Modulation(sf, bandwidthHz, 5, used).airtimeUs(48),
        radio(settings, 1).profile().airtimeUs(47));
  }

  @Test
  void theLongerPreambleShortensFramesUnderADwellLimit() {
    LoraSettings settings =
        new LoraSettings(Region.AS923, 923_200_000, new Modulation(8, 125_000, 5, 8), 14, 2);
    RadioProfile profile = radio(settings, 1).profile();
    assertTrue(profile.maxFrameBytes() < settings.profile(0).maxFrameBytes());
    assertTrue(profile.airtimeUs(profile.maxFrameBytes()) <= 400_000);
  }

  @Test
  void refusesFirmwareThatWouldUseMoreAirtimeThanIsCounted() {
    firmware.preambleSymbols = 28;
    assertStartFails("set the preamble to 28");
  }

  @Test
  void refusesAModemThatClampsASetting() {
    radio =
        radio(
            new LoraSettings(Region.EU868, 869_525_000, SETTINGS.modulation(), 22, 2), 30_000_000);
    assertStartFails("power in dBm to 17, not 22");
  }

  @Test
  void saysWhenNoRnodeAnswers() {
    firmware.hung = true;
    radio = radio(SETTINGS, 1000);
    assertStartFails("no RNode answers");
  }

  @Test
  void aFullQueueIsABusyChannel() throws Exception {
    radio.start(inbox);
    firmware.queueFull = true;
    assertFalse(radio.transmit(frame(5), EVERYONE, true));
    assertNull(firmware.sent.poll());
  }

  @Test
  void garbageIsCountedAndSkipped() throws Exception {
    radio.start(inbox);
    firmware.emit(0x00, frame(256));
    firmware.emit(0x00, frame(5000));
    firmware.emit(0x23);
    assertTalks(5);
    assertEquals(3, radio.counters().get("garbled_frames"));
  }

  @Test
  void comesBackAfterBeingUnplugged() throws Exception {
    radio.start(inbox);
    firmware.setUnplugged(true);
    awaitCount(radio, "failed_recoveries", 1);
    assertThrows(IOException.class, () -> radio.transmit(frame(5), EVERYONE, true));
    firmware.setUnplugged(false);
    assertRecovers("port_losses");
  }

  @Test
  void setsARebootedModemUpAgain() throws Exception {
    radio.start(inbox);
    firmware.reboot();
    assertRecovers("deaf_resets");
  }

  @Test
  void noticesAModemThatCameBackOnAnotherChannel() throws Exception {
    radio.start(inbox);
    firmware.rebootOnto(867_200_000);
    assertRecovers("deaf_resets");
  }

  @Test
  void reopensAModemThatReportsAnError() throws Exception {
    radio.start(inbox);
    firmware.emit(0x90, (byte) 2);
    assertRecovers("modem_errors");
  }

  @Test
  void reopensAModemThatHangs() throws Exception {
    radio = radio(SETTINGS, 600_000);
    radio.start(inbox);
    firmware.hung = true;
    awaitCount(radio, "answer_timeouts", 1);
    firmware.hung = false;
    assertRecovers("answer_timeouts");
  }

  private void assertStartFails(String reason) {
    String message = assertThrows(IOException.class, () -> radio.start(inbox)).getMessage();
    assertTrue(message.contains(reason), message);
  }

  private void assertRecovers(String counter) throws Exception {
    awaitCount(radio, "recoveries", 1);
    assertEquals(1, radio.counters().get(counter));
    assertTalks(5);
  }

  private void assertTalks(int length) throws Exception {
    assertTrue(radio.transmit(frame(length), EVERYONE, true));
    assertArrayEquals(frame(length), firmware.sent.poll());
    firmware.hear(frame(length), -101, -3.25);
    assertEquals(new Reception(EVERYONE, 5468, -101, -3.25), inbox.expect(frame(length)));
  }

  private Radio radio(LoraSettings settings, long answerUs) {
    return new RnodeRadio(
        "model", firmware::open, settings, new Timeouts(10_000, Long.MAX_VALUE, answerUs));
  }
}
