package org.ringlet.hal.bus;

import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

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
    assumeFalse(Files.exists(Path.of("/dev/gpiochip0")), "this machine has real pins");
    assertTrue(
        assertThrows(IOException.class, () -> board.output(17, false))
            .getMessage()
            .contains("needs a Raspberry Pi"));
  }
}
