package org.ringlet.node.config;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.ringlet.hal.bus.Board;
import org.ringlet.hal.hat.Hat;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/** The HAT of one {@code [[radio]]}: a preset, or a chip with its pins. */
final class HatTable {
  /** The kernel drives these as chip selects, for {@code spidev0.0} and {@code spidev0.1}. */
  private static final List<Integer> KERNEL_CHIP_SELECTS = List.of(8, 7);

  private static final List<Integer> SPI_BUS_PINS = List.of(7, 8, 9, 10, 11);
  private static final int SX1262_MAX_DBM = 22;
  private static final int SX1276_MAX_DBM = 17;
  private static final int MAX_AMPLIFIER_DB = 30;

  private final TomlSection table;
  private final Map<Integer, String> uses = new HashMap<>();

  private HatTable(TomlSection table) {
    this.table = table;
  }

  static Hat read(TomlSection table, LoraSettings lora) {
    if (table.has("chip")) {
      if (table.has("hat")) {
        throw table.get("chip").error("give either hat, or chip with its pins");
      }
      return new HatTable(table).ownWiring();
    }
    TomlValue name = table.allowOnly("type", "hat", "lora").get("hat");
    Hat preset = name.blame(() -> Hat.named(Spelling.printable(name.text())));
    if (preset.gainDb() > 0 && lora.isLowBand()) {
      throw name.error(
          "its amplifier is for 868 and 915 MHz; give a 433 MHz module's chip, pins and gain_db");
    }
    return preset;
  }

  private Hat ownWiring() {
    table.allowOnly(
        "type",
        "lora",
        "chip",
        "spi_device",
        "cs",
        "irq",
        "busy",
        "reset",
        "txen",
        "rxen",
        "always_high",
        "dio2_switch",
        "tcxo",
        "gain_db",
        "max_chip_dbm");
    Hat.Family family = table.get("chip").choice(Hat.Family.class);
    boolean sx1262 = family == Hat.Family.SX1262;
    for (String key : List.of("busy", "dio2_switch", "tcxo")) {
      if (!sx1262 && table.has(key)) {
        throw table.get(key).error("goes only with an SX1262");
      }
    }
    int cs = table.find("cs").map(HatTable::number).orElse(Hat.NONE);
    int kernelDevice = KERNEL_CHIP_SELECTS.indexOf(cs);
    int spiDevice =
        table.find("spi_device").map(v -> v.integer(0, 1)).orElse(Math.max(0, kernelDevice));
    if (kernelDevice >= 0 && kernelDevice != spiDevice) {
      throw table.get("cs").error("pin " + cs + " selects spi_device " + kernelDevice);
    }
    int gainDb = table.find("gain_db").map(v -> v.integer(0, MAX_AMPLIFIER_DB)).orElse(0);
    if (gainDb > 0 && !table.has("max_chip_dbm")) {
      throw table.get("gain_db").error("also give max_chip_dbm, the most that the amplifier takes");
    }
    int chipDbm = sx1262 ? SX1262_MAX_DBM : SX1276_MAX_DBM;
    return new Hat(
        "hand-wired %s on spidev0.%d".formatted(family.name().toLowerCase(Locale.ROOT), spiDevice),
        family,
        spiDevice,
        kernelDevice >= 0 ? Hat.NONE : optionalPin("cs"),
        pin("irq", table.get("irq")),
        sx1262 ? pin("busy", table.get("busy")) : Hat.NONE,
        pin("reset", table.get("reset")),
        optionalPin("txen"),
        optionalPin("rxen"),
        table.list("always_high").stream().map(value -> pin("always_high", value)).toList(),
        table.find("dio2_switch").map(TomlValue::flag).orElse(false),
        table.find("tcxo").map(TomlValue::flag).orElse(false),
        table.find("max_chip_dbm").map(v -> v.integer(2, chipDbm)).orElse(chipDbm),
        gainDb);
  }

  private int optionalPin(String key) {
    return table.find(key).map(value -> pin(key, value)).orElse(Hat.NONE);
  }

  private int pin(String key, TomlValue value) {
    int pin = number(value);
    String other = SPI_BUS_PINS.contains(pin) ? "the SPI bus" : uses.putIfAbsent(pin, key);
    if (other != null) {
      throw value.error("pin " + pin + " is already used by " + other);
    }
    return pin;
  }

  private static int number(TomlValue pin) {
    return pin.integer(Board.FIRST_PIN, Board.LAST_PIN);
  }
}
