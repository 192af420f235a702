package org.ringlet.node.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextTest {
  private static TomlSection toml(String text) {
    return TomlSection.parse(TextFile.of("f", text));
  }

  private static void assertRefused(String start, Executable read) {
    String message = assertThrows(BadInputException.class, read).getMessage();
    assertTrue(message.startsWith(start), message);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "windows-1252"})
  void everyEncodingGivesTheSameText(String encoding) {
    for (String mark : encoding.startsWith("UTF") ? List.of("", "\uFEFF") : List.of("")) {
      byte[] bytes = (mark + "Mühle\r\n€\rb\n").getBytes(Charset.forName(encoding));
      assertEquals("Mühle\n€\nb\n", TextFile.decode("f", bytes).text());
    }
  }

  @Test
  void aStrayByteDoesNotTurnUtf8IntoAnotherEncoding() {
    byte[] bytes = "Mühle\nx?".getBytes(UTF_8);
    bytes[bytes.length - 1] = (byte) 0x92;
    assertRefused("f, line 2: is not valid UTF-8", () -> TextFile.decode("f", bytes));
  }

  @Test
  void oversizedAndBinaryFilesAreRefused(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("f"), "12345");
    assertRefused(file + ": is larger than the limit of 4 bytes", () -> TextFile.read(file, 4));
    assertRefused(
        "f, line 2: holds binary",
        () -> TextFile.decode("f", "a long first line\n\0".getBytes(UTF_8)));
  }

  @ParameterizedTest
  @CsvSource({
    "250ms, 250000",
    "1.5 S, 1500000",
    "1h30m, 5400000000",
    "2d, 172800000000",
    "0.001ms, 1"
  })
  void durationsReadBackAsWritten(String text, long us) {
    assertEquals(us, Durations.parseUs(text));
    assertEquals(us, Durations.parseUs(Durations.format(us)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "10", "-1s", "5 weeks", "1,000s", "99999999999d"})
  void doubtfulDurationsAreRefused(String text) {
    assertThrows(BadInputException.class, () -> Durations.parseUs(text));
  }

  @Test
  void keysIgnoreCaseAndNumbersMayBeQuoted() {
    TomlSection root = toml("Frame-Loss = '10 %'\nb = '0,25'");
    assertEquals(0.1, root.get("frame_loss").number(0, 1));
    assertEquals(0.25, root.get("b").number(0, 1));
  }

  @Test
  void mistakesNameLineAndKey() {
    assertRefused(
        "f, line 2: sead: unknown key \"sead\"; did you mean \"seed\"?",
        () -> toml("\nsead = 1").allowOnly("seed", "loss"));
    assertRefused(
        "f, line 2: t.n: must be from 1 to 5, not 9",
        () -> toml("[t]\nn = 9").get("t").section().get("n").integer(1, 5));
    assertRefused("f, line 2: A: is also given on line 1", () -> toml("a = 1\nA = 2"));
    assertRefused("f, line 1: ", () -> toml("a = " + "[".repeat(10_000)));
    assertRefused("f, line 1: ", () -> toml("a.".repeat(10_000) + "a = 1"));
  }

  @ParameterizedTest
  @CsvSource({
    "EU868, 868.65, 7, 14, 3",
    "US915, 903, 7, 14, 5",
    "AS923, 923.2, 12, 14, 4",
    "EU868, 868.1, 7, 20, 6"
  })
  void illegalLoraSettingsNameTheLineToChange(
      String region, double mhz, int factor, int dbm, int line) {
    TomlSection root =
        toml(
            "[lora]\nregion = '%s'\nfrequency_mhz = %s\nspreading_factor = %d\nbandwidth_khz = 125\npower_dbm = %d"
                .formatted(region, mhz, factor, dbm));
    assertRefused(
        "f, line " + line + ": lora.", () -> LoraSection.read(root.get("lora").section()));
  }
}
