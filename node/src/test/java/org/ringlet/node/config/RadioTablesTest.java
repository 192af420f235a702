package org.ringlet.node.config;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.ringlet.node.daemon.Desk.assertHas;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.hal.hat.Hat;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.daemon.Desk;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TomlSection;

class RadioTablesTest {
  private static final String PRESET = "hat = 'meshadv-pi-900m30s'";
  private static final String EU433 =
      "region = 'EU_433';frequency_mhz = 433.875;bandwidth_khz = 125";

  @TempDir Path directory;
  private final List<String> warnings = new ArrayList<>();

  @ParameterizedTest
  @CsvSource({
    "US, 915, 500, 28, 500, 26, line 9: lora.power_dbm",
    "ANZ, 920, 62.5, 28, 62.5, 25, line 9: lora.power_dbm",
    "IN865, 866, 125, 28, 125, 27, line 9: lora.power_dbm",
    "IN865, 866, 500, 14, 125, 14, line 8: lora.bandwidth_khz"
  })
  void whatTheReleaseWronglyAcceptedIsLoweredWithAWarning(
      String region, int mhz, double khz, int dbm, double usedKhz, int usedDbm, String where)
      throws IOException {
    String channel = "region = '%s';frequency_mhz = %d;bandwidth_khz = %s;power_dbm = %d";
    LoraSettings lora = read(PRESET, channel.formatted(region, mhz, khz, dbm)).lora();
    assertEquals(usedDbm, lora.powerDbm());
    assertEquals(usedKhz, lora.modulation().bandwidthHz() / 1e3);
    assertEquals(1, warnings.size());
    assertHas(warnings.get(0), where);
  }

  @Test
  void aHatWithoutAPresetIsGivenByItsPins() throws IOException {
    RadioSettings.OnHat radio =
        read("chip = 'SX1262';cs = 7;irq = 5;busy = 6;reset = 13;rxen = 19;tcxo = true", EU433);
    assertEquals(
        new Hat(
            "hand-wired sx1262 on spidev0.1",
            Hat.Family.SX1262,
            1,
            Hat.NONE,
            5,
            6,
            13,
            Hat.NONE,
            19,
            List.of(),
            false,
            true,
            22,
            0),
        radio.hat());
    assertEquals(10, radio.lora().powerDbm());
    assertEquals(List.of(), warnings);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "chip = 'sx1276';irq = 5;reset = 5 | line 5: radio.reset: pin 5 is already used by irq",
        "chip = 'sx1276';irq = 9;reset = 5 | used by the SPI bus",
        "chip = 'sx1276';irq = 4;reset = 5;tcxo = true | only with an SX1262",
        "chip = 'sx1262';irq = 4;reset = 5 | busy",
        "chip = 'sx1276';cs = 7;spi_device = 0 | selects spi_device 1",
        "chip = 'sx1276';gain_db = 8 | also give max_chip_dbm",
        PRESET + " | its amplifier is for 868 and 915 MHz"
      })
  void wrongWiringIsRefused(String radio, String reason) {
    assertHas(assertThrows(BadInputException.class, () -> read(radio, EU433)).getMessage(), reason);
  }

  @ParameterizedTest
  @CsvSource({
    "--rnode port, true",
    "--hat meshadv-mini --with-rnodes, true",
    "--hat meshadv-mini, false"
  })
  void onlyAMeshWithRnodesPaysForTheirHeader(String first, boolean rnodes) throws IOException {
    Desk.provision(directory, "--node a --region EU_868 " + first);
    Desk.provision(directory, "--node b --hat meshadv-mini");
    RadioSettings later = NodeSettings.read(directory.resolve("b")).radios().get(0);
    assertEquals(rnodes, ((RadioSettings.OnHat) later).lora().rnodes());
  }

  private RadioSettings.OnHat read(String radio, String lora) throws IOException {
    String text = "[[radio]];type = 'hat';" + radio + ";[lora];spreading_factor = 7;" + lora;
    Path file = Files.writeString(directory.resolve("node.toml"), text.replace(';', '\n'));
    return (RadioSettings.OnHat)
        RadioTables.read(TomlSection.read(file), NodeFolder.of(file), warnings::add).get(0);
  }
}
