package org.ringlet.hal.hat;

import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.util.HexFormat;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.hal.bus.Board;
import org.ringlet.hal.model.Air;
import org.ringlet.hal.model.ChipModel;

/** The drivers' tests mean something only if the models do refuse. */
class ChipModelTest {
  @ParameterizedTest
  @CsvSource({
    "meshadv-mini, false, 8000 8a01, during BUSY",
    "meshadv-mini, true, 8639300000, before the packet type",
    "meshadv-mini, true, 8a01 8c000800ff0100, before the modulation",
    "meshadv-mini, true, 8a0100, wrong length",
    "meshadv-mini, true, 83000000, before the set-up is complete",
    "waveshare-sx1262, true, 8000, without chip select",
    "adafruit-rfm95, false, 8181, LoRa bit outside sleep",
    "adafruit-rfm95, false, 9d72, outside LoRa mode",
    "adafruit-rfm95, false, 8100 8180 8055, FIFO outside standby",
    "adafruit-rfm95, false, 8100 8180 8181 8183, no explicit header and CRC",
  })
  void aWrongSequenceIsRefused(String name, boolean waitsForBusy, String transfers, String reason)
      throws IOException {
    try (Air air = new Air()) {
      Hat hat = Hat.named(name);
      ChipModel chip = air.add(hat);
      Board.Spi spi = chip.spi(0, hat.spiDevice());
      Board.InputPin busy = waitsForBusy ? chip.input(hat.busy(), Board.Pull.NONE) : null;
      assertThrows(
          IOException.class,
          () -> {
            for (String hex : transfers.split(" ", -1)) {
              while (busy != null && busy.isHigh()) {
                Thread.onSpinWait();
              }
              spi.transfer(HexFormat.of().parseHex(hex));
            }
          });
      assertTrue(air.violations().get(0).contains(reason), air.violations().toString());
    }
  }
}
