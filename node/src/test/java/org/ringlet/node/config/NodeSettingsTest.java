package org.ringlet.node.config;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.ringlet.node.daemon.Desk.assertHas;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.node.daemon.Desk;
import org.ringlet.node.text.BadInputException;

class NodeSettingsTest {
  private static final String GOOD =
      """
      network = "farm"
      name = "barn"
      address = "9f3a01c2"
      [[radio]]
      type = "hat"
      hat = "adafruit-rfm95"
      [lora]
      region = "EU868"
      frequency_mhz = 869.525
      spreading_factor = 7
      bandwidth_khz = 125
      power_dbm = 14
      [[radio]]
      type = "udp"
      peers = ["127.0.0.1:2000-2003"]
      [[sensor]]
      name = "door"
      type = "gpio"
      every = "1m"
      pin = 5
      [[output]]
      name = "pump"
      type = "gpio"
      pin = 6
      """;

  @TempDir Path directory;
  private Path config;
  private Path keys;

  @BeforeEach
  void provision() throws IOException {
    Desk.provision(directory, "--node barn");
    Files.delete(directory.resolve("barn/identity.keys")); // The tests write other addresses.
    config = directory.resolve("barn/node.toml");
    keys = directory.resolve("barn/network.keys");
  }

  private String refusal() {
    return assertThrows(BadInputException.class, () -> NodeSettings.read(config)).getMessage();
  }

  @Test
  void decomposedAccentsInNamesAreComposed() throws IOException {
    String typed = "cafe\u0301";
    String composed = "caf\u00e9";
    Files.writeString(
        config,
        "groups = ['%s', '%s']\n".formatted(typed, composed)
            + GOOD.replace("farm", typed).replace("barn", typed));
    Files.writeString(
        directory.resolve("barn/names-more.toml"),
        "[[node]]\nname = '%s'\naddress = '9f3a01c2'\n".formatted(typed));

    NodeSettings settings = NodeSettings.read(config);
    assertEquals(composed, settings.name());
    assertEquals(composed, settings.network());
    assertEquals(List.of(composed), settings.groups());
    assertEquals(settings.address(), settings.names().resolve(composed));
    assertEquals(settings.address(), settings.names().resolve(typed));
  }

  @Test
  void filesSavedOnWindowsReadAlike() throws IOException {
    Files.writeString(config, GOOD.replace("\n", "\r\n"), StandardCharsets.UTF_16);
    KeyFile before = KeyFile.read(keys);
    Files.writeString(keys, "\uFEFF" + Files.readString(keys).replace("\n", "\r\n"));

    NodeSettings settings = NodeSettings.read(config);
    assertEquals("udp port 47654", settings.radios().get(1).label());
    assertEquals(60, settings.sensors().get(0).interval().toSeconds());
    assertEquals(directory.resolve("barn/state"), settings.stateDirectory());
    assertEquals(before, KeyFile.read(keys));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          network =      | format = 2 #   | 1  | later release
          "barn"         | "../barn"      | 2  | cannot be a name
          address        | adress         | 3  | did you mean "address"
          9f3a01c2       | 9f3a           | 3  | 8 hexadecimal digits
          adafruit-rfm95 | adafruit       | 6  | choose one of
          region =       | # region =     | 7  | "region" is missing
          869.525        | 915            | 9  | fits in no sub-band
          dbm = 14       | dbm = 20       | 5  | sends with 2 to 17 dBm
          2000-2003      | 2000-9000      | 15 | at most 256 peers
          peers = [      | bind = [       | 13 | either interface or peers
          "1m"           | "1ms"          | 19 | at least 100ms
          pin = 5        | pin = 22       | 20 | taken by adafruit-rfm95
          pin = 5        | pn = 5         | 20 | is no setting of gpio
          "pump"         | "door"         | 22 | two devices
          pin = 6        | pin = 5        | 24 | taken by door
          """)
  void aMistakeIsRefusedByItsLine(String right, String wrong, int line, String cause)
      throws IOException {
    Files.writeString(config, GOOD.replace(right, wrong));
    assertHas(refusal(), "node.toml, line " + line + ": ");
    assertHas(refusal(), cause);
  }

  @Test
  void loraNeedsARegion() throws IOException {
    Files.writeString(config, GOOD.substring(0, GOOD.indexOf("[lora]")));
    assertHas(refusal(), "never sends without a region");
  }

  @Test
  void onlyAGatewayHasFurtherTables() throws IOException {
    Files.writeString(config, GOOD + "[mqtt]\n[[nodes]]\n");
    assertHas(refusal(), "unknown key \"mqtt\"");
    Files.writeString(config, "gateway = true\n" + Files.readString(config));
    assertEquals("barn", NodeSettings.read(config).name());
    assertEquals("barn", NodeSettings.readGateway(NodeFolder.of(config), "mqtt", "nodes").name());
    assertThrows(
        BadInputException.class, () -> NodeSettings.readGateway(NodeFolder.of(config), "mqtt"));
  }

  @Test
  void aDamagedKeyIsNeverShownAndAMissingOneNeverMadeUp() throws IOException {
    String secret = KeyFile.read(keys).entries().get(0).secret();
    Files.writeString(keys, Files.readString(keys).replace(secret, secret.substring(0, 63)));
    assertHas(refusal(), "network.keys, line 4: ");
    assertFalse(refusal().contains(secret.substring(0, 12)));
    Files.delete(keys);
    assertHas(refusal(), "no default key");
  }
}
