package org.ringlet.gateway.config;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.node.api.Address;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TomlSection;

class GatewayTablesTest {
  @TempDir Path folder;

  private GatewayConfig read(String toml) throws IOException {
    Path file = Files.writeString(folder.resolve("node.toml"), toml.replace(';', '\n'));
    return GatewayTables.read(TomlSection.read(file), new NodeFolder(file));
  }

  @Test
  void theExampleReadsAndEverythingListensOnLoopback() throws IOException {
    Path example = Path.of("../examples/gateway.toml");
    GatewayConfig config = GatewayTables.read(TomlSection.read(example), new NodeFolder(example));
    assertEquals(Optional.of(Address.parse("9f3a01c2")), config.directory().resolve("Pump-House"));
    for (GatewayConfig each : List.of(config, read(""))) {
      assertTrue(
          Stream.of(each.http(), each.coap(), each.embeddedBroker())
              .allMatch(listener -> listener.address().getAddress().isLoopbackAddress()));
    }
  }

  @Test
  void provisionedNamesNeedOnlyAPosition() throws IOException {
    Files.writeString(
        folder.resolve("names.toml"),
        "[[node]]\nname = 'pond'\naddress = '00000005'\n[[node]]\nname = 'gate'\naddress = '00000006'");
    Directory directory = read("[[nodes]];name = 'pond';position = {x = 1, y = 2}").directory();
    assertEquals(Place.metres(1, 2), directory.find(new Address(5)).orElseThrow().position());
    assertEquals("gate", directory.name(new Address(6)));
  }

  @Test
  void secretsComeFromFilesOrTheUrlAndAreNeverShown() throws IOException {
    Files.writeString(folder.resolve("secret"), "\uFEFFhunter2-hunter2\r\n");
    GatewayConfig config =
        read(
            "[mqtt];url = 'mqtts://me:hunter2@localhost';[http];username = 'me';password_file = 'secret'");
    assertTrue(config.http().credentials().match("me", "hunter2-hunter2"));
    assertEquals("hunter2", config.broker().credentials().secret());
    assertEquals("ssl://localhost:8883", config.broker().url());
    assertFalse(config.toString().contains("hunter2"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      [http];listen = '0.0.0.0' | line 2: http.listen: listening beyond loopback needs username
      [mqtt];listen = '::' | line 2: mqtt.listen: listening beyond loopback needs username
      [coap];listen = '0.0.0.0' | line 2: coap.listen: listening beyond loopback needs identity and psk
      [http];listen = 'barn' | line 2: http.listen: expected an IP address
      [http];username = 'me';password = 'hunter2' | at least 8 characters
      [store];hourly_retention = '30d' | line 2: store.hourly_retention: must be longer than the retention
      [http];prot = 80 | line 2
      [mqtt];url = 'http://me:hunter2@localhost' | line 2: mqtt.url: a broker's URL
      [mqtt];url = 'localhost';ca_file = 'ca.pem' | line 3: mqtt.ca_file: goes with
      [mqtt];url = 'mqtts://localhost';ca_file = 'node.toml' | holds no certificate
      [http];viewer_username = 'guest';viewer_password = 'hunter2-long' | line 2: http.viewer_username: needs username
      [http];cert_file = 'node.toml';key_file = 'node.toml' | line 2: http.cert_file: holds no certificate
      [alerts];webhook = 'ntfy.example/hunter2' | line 2: alerts.webhook: a webhook is http
      [alerts];webhook = 'http://127.0.0.1/a';token = 'hunter2 x' | a token goes with
      [[alerts.threshold]];quantity = 'level' | needs below or above
      [[alerts.threshold]];quantity = 'level';below = 5;above = 1 | line 3
      [[alerts.threshold]];quantity = 'level';below = 5;node = 'pnod' | line 4
      [map];tiles = 'https://a.example script-src/{z}/{x}/{y}?hunter2' | line 2: map.tiles: write an address
      [map];tiles = 'https://a.example/{z}/{x}/{y}"onload' | line 2: map.tiles: write an address
      [map];tiles = 'https://a.example/{z}/{x}.png' | line 2: map.tiles: write an address
      [[nodes]];name = 'a' | needs an address
      [[nodes]];name = 'a';address = '00000005';position = [1, 2] | line 4
      [[nodes]];name = 'a';address = '00000005';[[nodes]];name = 'A';address = '00000006' | also given on line 2
      """)
  void aMistakeIsNamedWithItsLine(String toml, String expected) {
    String message = assertThrows(BadInputException.class, () -> read(toml)).getMessage();
    assertTrue(message.contains(expected) && !message.contains("hunter2"), message);
  }
}
