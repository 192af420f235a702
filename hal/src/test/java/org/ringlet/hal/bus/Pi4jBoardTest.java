package org.ringlet.hal.bus;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import com.pi4j.boardinfo.util.BoardInfoHelper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class Pi4jBoardTest {
  private final Board board = Board.raspberryPi();

  @Test
  void aMissingBusSaysHowToTurnItOn() {
    assertTrue(
        assertThrows(IOException.class, () -> board.spi(250, 0))
            .getMessage()
            .contains("turn SPI on"));
    assertTrue(
        assertThrows(IOException.class, () -> board.i2c(250, 0x76))
            .getMessage()
            .contains("turn I2C on"));
  }

  @Test
  void offAPiThereIsNoMockToFallBackOn() {
    assumeFalse(PiModel.detect(Path.of("/")).isPresent(), "this machine has real pins");
    assertTrue(
        assertThrows(IOException.class, () -> board.output(17, false))
            .getMessage()
            .contains("needs a Raspberry Pi"));
  }

  @Test
  void aPi5NeedsNoGpiochip0(@TempDir Path root) throws IOException {
    assertThrows(IOException.class, () -> Pi4jBoard.requireGpioChips(root));
    Path chip = Files.createFile(Files.createDirectory(root.resolve("dev")).resolve("gpiochip15"));
    Pi4jBoard.requireGpioChips(root);
    assertEquals(List.of(chip), PiModel.gpioChips(root));
  }

  @Test
  void pi4jAcceptsAModelThatItDoesNotList() throws IOException {
    Pi4jBoard.admitUnlistedModel();
    assertTrue(BoardInfoHelper.runningOnRaspberryPi());
  }

  @ParameterizedTest
  @CsvSource({
    "c03114, Raspberry Pi 4 Model B Rev 1.4, false",
    "c041a0, Raspberry Pi Compute Module 5 Lite Rev 1.0, false",
    "a03150, , false",
    "902120, Raspberry Pi Zero 2 W Rev 1.0, false",
    "9000c1, Raspberry Pi Zero W Rev 1.1, true",
    "000e, Raspberry Pi Model B Rev 2, true",
    "0000, Some Other Board, "
  })
  void aModelIsKnownByItsRevisionCode(String code, String name, Boolean armv6, @TempDir Path root)
      throws IOException {
    Files.writeString(
        Files.createDirectory(root.resolve("proc")).resolve("cpuinfo"),
        "CPU revision\t: 3\nRevision\t: " + code + (name == null ? "" : "\nModel\t\t: " + name));
    assertEquals(Optional.ofNullable(armv6), PiModel.detect(root).map(PiModel::armv6));
  }
}
