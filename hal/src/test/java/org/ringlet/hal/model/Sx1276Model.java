package org.ringlet.hal.model;

import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.Set;
import org.ringlet.hal.hat.Hat;
import org.ringlet.hal.lora.Modulation;

/** The SX1276's registers. Numbers are spelt out apart from the driver's, so that a slip shows. */
final class Sx1276Model extends ChipModel {
  private static final int SLEEP = 0;
  private static final int STANDBY = 1;
  private static final int TX = 3;
  private static final int RX = 5;
  private static final int CAD = 7;
  private static final Set<Integer> READ_ONLY =
      Set.of(0x10, 0x13, 0x18, 0x19, 0x1a, 0x1b, 0x1c, 0x42);

  /** Pairs of a register and its value after a reset. */
  private static final byte[] RESET_VALUES =
      HexFormat.of()
          .parseHex("0109066c0780094f0b2b0c200e801d721e702108220131c33327370a39123b1d42124d84");

  private final int[] registers = new int[0x80];
  private final byte[] fifo = new byte[256];
  private int rxNext;
  private boolean calibratedForLowBand;

  /** Calibration ends only once it has been seen running, so a driver must wait for it. */
  private boolean calibrating;

  Sx1276Model(Air air, Hat hat) {
    super(air, hat);
    powerUp();
  }

  @Override
  void powerUp() {
    Arrays.fill(registers, 0);
    calibratedForLowBand = true;
    calibrating = false;
    for (int i = 0; i < RESET_VALUES.length; i += 2) {
      registers[RESET_VALUES[i]] = RESET_VALUES[i + 1] & 0xff;
    }
  }

  @Override
  byte[] exchange(byte[] bytes) throws IOException {
    byte[] answer = new byte[bytes.length];
    int first = bytes[0] & 0x7f;
    for (int i = 1; i < bytes.length; i++) {
      int register = first == 0 ? 0 : first + i - 1;
      if (bytes[0] < 0) {
        write(register, bytes[i] & 0xff);
      } else {
        answer[i] = read(register);
      }
    }
    return answer;
  }

  private byte read(int register) throws IOException {
    return switch (register) {
      case 0x00 -> fifo[advanceFifo()];
      case 0x18 -> (byte) (lockedOn == null ? 0x10 : 0x0b);
      case 0x3b -> isLora() ? (byte) registers[register] : readCalibration();
      default -> (byte) registers[register];
    };
  }

  private byte readCalibration() {
    int value = calibrating ? 0xa2 : 0x82;
    calibrating = false;
    return (byte) value;
  }

  private boolean isLowBand() {
    return registers[0x06] < 0x83; // 524 MHz
  }

  private void write(int register, int value) throws IOException {
    require(
        !READ_ONLY.contains(register), "writing the read-only register %02x".formatted(register));
    require(!calibrating, "writing during image calibration");
    if (register == 0x3b && !isLora()) {
      require(mode() == STANDBY && registers[0x09] == 0, "calibrating outside a quiet standby");
      calibrating = (value & 0x40) != 0;
      calibratedForLowBand = calibrating ? isLowBand() : calibratedForLowBand;
      return;
    }
    switch (register) {
      case 0x00 -> {
        require(mode() == STANDBY, "filling the FIFO outside standby");
        fifo[advanceFifo()] = (byte) value;
      }
      case 0x01 -> setMode(value);
      case 0x12 -> registers[0x12] &= ~value;
      default -> {
        boolean shared = register >= 0x06 && register <= 0x0c;
        require(shared || isLora(), "setting register %02x outside LoRa mode".formatted(register));
        require(
            register == 0x0d || mode() <= STANDBY,
            "setting register %02x while active".formatted(register));
        registers[register] = value;
      }
    }
  }

  private int advanceFifo() throws IOException {
    require(isLora() && mode() != SLEEP, "using the FIFO in sleep or outside LoRa mode");
    int at = registers[0x0d];
    registers[0x0d] = (at + 1) & 0xff;
    return at;
  }

  private void setMode(int value) throws IOException {
    require(
        ((value ^ registers[0x01]) & 0x80) == 0 || mode() == SLEEP,
        "changing the LoRa bit outside sleep");
    int next = value & 7;
    if (next > STANDBY) {
      require(isTuned() && mode() == STANDBY, "starting an operation outside LoRa standby");
      require(
          (registers[0x1d] & 1) == 0 && (registers[0x1e] & 4) != 0, "no explicit header and CRC");
      boolean wide = registers[0x1d] >> 4 == 9;
      require(
          registers[0x36] == (wide ? 2 : 3) && (registers[0x31] >= 0x80) == wide,
          "no errata for this bandwidth");
      require(!wide || registers[0x3a] == (isLowBand() ? 0x7f : 0x64), "another band's erratum");
      require(((value & 0x08) != 0) == isLowBand(), "another band's registers");
      require(calibratedForLowBand == isLowBand(), "no image calibration for this band");
      requireLowDataRate();
    }
    leaveMode();
    registers[0x01] = value;
    switch (next) {
      case SLEEP -> Arrays.fill(fifo, (byte) 0);
      case RX -> rxNext = registers[0x0f];
      case TX -> send();
      case CAD -> detectActivity(active -> finish(active ? 0x05 : 0x04));
      default -> require(next == STANDBY, "mode " + next + " is not modelled");
    }
  }

  private void send() throws IOException {
    require(registers[0x09] >= 0x80, "sending on the RFO pin, which is not wired");
    byte[] frame = new byte[registers[0x22]];
    for (int i = 0; i < frame.length; i++) {
      frame[i] = fifo[(registers[0x0e] + i) & 0xff];
    }
    transmit(
        frame, (registers[0x09] & 0x0f) + (registers[0x4d] == 0x87 ? 5 : 2), () -> finish(0x08));
  }

  private void finish(int irq) {
    registers[0x01] = (registers[0x01] & ~7) | STANDBY;
    raise(irq);
  }

  private void raise(int irq) {
    registers[0x12] |= irq & ~registers[0x11];
    updateIrq();
  }

  private int mode() {
    return registers[0x01] & 7;
  }

  private boolean isLora() {
    return registers[0x01] >= 0x80;
  }

  @Override
  boolean isTuned() {
    return isLora() && registers[0x1d] >> 4 >= 6;
  }

  @Override
  Air.Channel channel() {
    int steps = registers[0x06] << 16 | registers[0x07] << 8 | registers[0x08];
    int bandwidthHz =
        Map.of(6, 62_500, 7, 125_000, 8, 250_000, 9, 500_000).get(registers[0x1d] >> 4);
    return new Air.Channel(
        Math.round(steps * 32e6 / 0x1p19),
        new Modulation(
            registers[0x1e] >> 4,
            bandwidthHz,
            (registers[0x1d] >> 1 & 7) + 4,
            registers[0x20] << 8 | registers[0x21]),
        (registers[0x26] & 8) != 0,
        registers[0x39]);
  }

  @Override
  boolean isInRx() {
    return isLora() && mode() == RX;
  }

  @Override
  boolean irqLevel() {
    return (registers[0x12] & new int[] {0x40, 0x08, 0x04, 0}[registers[0x40] >> 6]) != 0;
  }

  @Override
  void onHeader() {
    raise(0x10);
  }

  @Override
  void onFrame(byte[] frame, boolean corrupt) {
    registers[0x10] = rxNext;
    registers[0x13] = frame.length;
    for (byte b : frame) {
      fifo[rxNext] = b;
      rxNext = (rxNext + 1) & 0xff;
    }
    registers[0x19] = (int) (4 * snrDb) & 0xff;
    registers[0x1a] =
        (int) Math.round((rssiDbm + (isLowBand() ? 164 : 157) - Math.min(0, snrDb)) * 15 / 16);
    registers[0x1c] = 0x40;
    raise(corrupt ? 0x60 : 0x40);
  }
}
