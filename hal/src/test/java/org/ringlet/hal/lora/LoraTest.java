package org.ringlet.hal.lora;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.hal.RadioProfile;

class LoraTest {
  /** From the tests of The Things Stack and of lora-rs. */
  @ParameterizedTest
  @CsvSource({
    "7,125,5,10,41216",
    "8,125,5,10,72192",
    "9,125,5,10,144384",
    "10,125,5,10,288768",
    "11,125,5,10,577536",
    "12,125,5,10,991232",
    "7,500,5,10,10304",
    "7,125,8,10,53504",
    "7,250,5,38,41088",
    "9,125,5,39,267264",
    "9,125,5,40,287744",
    "12,125,5,41,2138112"
  })
  void airtimeIsAsPublished(int sf, int khz, int codingRate, int bytes, long micros) {
    assertEquals(micros, new Modulation(sf, khz * 1000, codingRate, 8).airtimeUs(bytes));
  }

  @ParameterizedTest
  @CsvSource({"10,125,false", "11,125,true", "11,250,false", "12,250,true", "12,500,false"})
  void lowDataRateStartsAtSymbolsOf16Ms(int sf, int khz, boolean optimised) {
    assertEquals(optimised, new Modulation(sf, khz * 1000, 5, 8).lowDataRateOptimised());
  }

  @ParameterizedTest
  @CsvSource({
    "6,125000,5,8",
    "13,125000,5,8",
    "7,100000,5,8",
    "7,125000,4,8",
    "7,125000,9,8",
    "7,125000,5,5",
    "7,125000,5,65536"
  })
  void impossibleModulationIsRefused(int sf, int hz, int codingRate, int preamble) {
    assertThrows(
        IllegalArgumentException.class, () -> new Modulation(sf, hz, codingRate, preamble));
  }

  @ParameterizedTest
  @CsvSource({
    "EU868,915000,7,125,14,2,no sub-band",
    "EU868,868000,7,125,14,2,no sub-band",
    "EU868,868650,7,125,14,2,no sub-band",
    "EU868,869525,7,500,14,2,no sub-band",
    "EU868,868100,7,125,15,2,16 dBm EIRP",
    "EU868,868100,7,125,14,2.1,16 dBm EIRP",
    "EU868,869525,7,125,28,2,29 dBm EIRP",
    "EU868,868100,7,125,14,NaN,EIRP",
    "US915,915000,7,250,14,2,500 kHz",
    "US915,902200,7,500,14,2,no sub-band",
    "US915,915000,7,500,29,2,30 dBm EIRP",
    "US915,915000,12,500,14,2,400 ms",
    "AU915,914000,7,125,14,2,no sub-band",
    "AU915,920000,7,125,29,2,30 dBm EIRP",
    "AU915,920000,10,125,14,2,400 ms",
    "AS923,923600,7,125,14,2,no sub-band",
    "AS923,923200,7,125,15,2,16 dBm EIRP",
    "AS923,923200,10,125,14,2,400 ms",
    "IN865,867000,7,125,14,2,no sub-band",
    "IN865,866000,7,125,28,2,29 dBm EIRP",
    "IN865,866000,7,250,14,2,at most 125 kHz",
    "US915,915000,7,500,27,0,at most 26 dBm",
    "AU915,920000,7,62.5,26,2,27 dBm EIRP",
    "EU433,433875,7,125,11,2,12 dBm EIRP",
    "EU433,433100,7,125,10,2,no sub-band",
  })
  void illegalSettingsAreRefusedWithTheReason(
      Region region,
      long khz,
      int sf,
      double bandwidthKhz,
      int dbm,
      double gainDbi,
      String reason) {
    Modulation modulation = new Modulation(sf, (int) (bandwidthKhz * 1000), 5, 8);
    String message =
        assertThrows(
                IllegalArgumentException.class,
                () -> new LoraSettings(region, khz * 1000, modulation, dbm, gainDbi))
            .getMessage();
    assertTrue(message.contains(reason), message);
  }

  @ParameterizedTest
  @CsvSource({
    "EU868,864000,125,0.001",
    "EU868,866000,125,0.01",
    "EU868,868100,125,0.01",
    "EU868,869000,125,0.001",
    "EU868,869525,250,0.1",
    "EU868,869850,125,0.01",
    "US915,902250,500,1",
    "AU915,920000,125,1",
    "AS923,923200,125,0.01",
    "IN865,866000,125,0.025"
  })
  void theDefaultPowerIsLegalInEverySubBand(
      Region region, long khz, int bandwidthKhz, double dutyCycle) {
    LoraSettings settings =
        new LoraSettings(
            region,
            khz * 1000,
            new Modulation(7, bandwidthKhz * 1000, 5, 8),
            LoraSettings.DEFAULT_POWER_DBM,
            LoraSettings.DEFAULT_ANTENNA_GAIN_DBI);
    assertEquals(dutyCycle, settings.profile(0).rule().dutyCycle());
  }

  @Test
  void aDwellLimitShortensFramesNoMoreThanItMust() {
    RadioProfile profile =
        new LoraSettings(Region.AS923, 923_200_000, new Modulation(9, 125_000, 5, 8), 14, 2)
            .profile(0);
    assertTrue(profile.airtimeUs(profile.maxFrameBytes()) <= 400_000);
    assertTrue(profile.airtimeUs(profile.maxFrameBytes() + 1) > 400_000);
  }

  @ParameterizedTest
  @CsvSource({"EU_868,EU868", "eu_433,EU433", "ANZ,AU915", "US,US915", "IN,IN865", "as923,AS923"})
  void regionsMayBeSpeltAsMeshtasticDoes(String name, Region region) {
    assertEquals(region, Region.named(name));
  }
}
