package org.ringlet.hal.hat;

import java.util.List;
import java.util.stream.Stream;

/**
 * How a board wires its LoRa chip, with pins by their BCM numbers.
 *
 * @param spiDevice the N of {@code /dev/spidev0.N}
 * @param chipSelect a pin to drive by hand, or {@link #NONE} where the SPI device's own serves
 * @param txEnable high only while sending
 * @param rxEnable high except while sending
 * @param alwaysHigh pins that power the module
 * @param tcxo whether DIO3 feeds an oscillator, with 1.8 V
 * @param maxChipDbm the most that the chip can give, or that the amplifier behind it can take
 * @param gainDb the highest gain reported for the amplifier, so that any error is on the legal side
 */
public record Hat(
    String name,
    Family family,
    int spiDevice,
    int chipSelect,
    int irq,
    int busy,
    int reset,
    int txEnable,
    int rxEnable,
    List<Integer> alwaysHigh,
    boolean dio2Switch,
    boolean tcxo,
    int maxChipDbm,
    int gainDb) {
  public static final int NONE = -1;

  public enum Family {
    SX1262,
    SX1276
  }

  private static final Hat MESHADV_PI =
      new Hat(
          "meshadv-pi", Family.SX1262, 0, 21, 16, 20, 18, 13, 12, List.of(), false, true, 22, 0);
  private static final Hat RAK_SLOT_1 =
      new Hat(
          "rak13300-slot1",
          Family.SX1262,
          0,
          NONE,
          22,
          24,
          16,
          NONE,
          NONE,
          List.of(12, 13),
          true,
          true,
          22,
          0);
  private static final Hat RAK_SLOT_2 =
      new Hat(
          "rak13300-slot2",
          Family.SX1262,
          1,
          NONE,
          18,
          19,
          24,
          NONE,
          NONE,
          List.of(26, 23),
          true,
          true,
          22,
          0);

  public static final List<Hat> PRESETS =
      List.of(
          // Waveshare calls pin 6 TXEN, but it selects the receive path.
          new Hat(
              "waveshare-sx1262",
              Family.SX1262,
              0,
              21,
              16,
              20,
              18,
              NONE,
              6,
              List.of(),
              true,
              false,
              22,
              0),
          sx1276("adafruit-rfm95", 1, NONE, 22, 25),
          sx1276("dragino-sx1276", 0, 25, 4, 17),
          MESHADV_PI.amplified("meshadv-pi-900m30s", 20, 10),
          MESHADV_PI.amplified("meshadv-pi-900m33s", 8, 25),
          new Hat(
              "meshadv-mini",
              Family.SX1262,
              0,
              NONE,
              16,
              20,
              24,
              NONE,
              12,
              List.of(),
              true,
              true,
              22,
              0),
          RAK_SLOT_1,
          RAK_SLOT_2,
          RAK_SLOT_1.amplified("rak13302-slot1", 18, 12),
          RAK_SLOT_2.amplified("rak13302-slot2", 18, 12));

  public Hat {
    alwaysHigh = List.copyOf(alwaysHigh);
  }

  /** The preset of this name, in any case. The exception for an unknown one lists them all. */
  public static Hat named(String name) {
    return PRESETS.stream()
        .filter(hat -> hat.name.equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "no HAT is called \"%s\"; choose one of %s"
                        .formatted(
                            name, String.join(", ", PRESETS.stream().map(Hat::name).toList()))));
  }

  /** Every pin that a sensor or output must leave alone, those of the SPI bus included. */
  public List<Integer> pins() {
    return Stream.concat(
            Stream.of(7, 8, 9, 10, 11, chipSelect, irq, busy, reset, txEnable, rxEnable),
            alwaysHigh.stream())
        .filter(pin -> pin != NONE)
        .sorted()
        .toList();
  }

  public int minPowerDbm() {
    return (family == Family.SX1262 ? -9 : 2) + gainDb;
  }

  private int maxPowerDbm() {
    return maxChipDbm + gainDb;
  }

  /** What to ask of the chip for so much at the antenna's connector. */
  int chipDbm(int powerDbm) {
    if (powerDbm < minPowerDbm() || powerDbm > maxPowerDbm()) {
      throw new IllegalArgumentException(
          "%s sends with %d to %d dBm, not %d"
              .formatted(name, minPowerDbm(), maxPowerDbm(), powerDbm));
    }
    return powerDbm - gainDb;
  }

  /** Capped at 17 dBm, since the chip's 20 dBm mode is not rated for continuous use. */
  private static Hat sx1276(String name, int spiDevice, int chipSelect, int irq, int reset) {
    return new Hat(
        name,
        Family.SX1276,
        spiDevice,
        chipSelect,
        irq,
        NONE,
        reset,
        NONE,
        NONE,
        List.of(),
        false,
        false,
        17,
        0);
  }

  private Hat amplified(String variant, int maxDriveDbm, int amplifierDb) {
    return new Hat(
        variant,
        family,
        spiDevice,
        chipSelect,
        irq,
        busy,
        reset,
        txEnable,
        rxEnable,
        alwaysHigh,
        dio2Switch,
        tcxo,
        maxDriveDbm,
        amplifierDb);
  }
}
