package org.ringlet.hal.model;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.ringlet.hal.hat.Hat;
import org.ringlet.hal.lora.Modulation;

/** The SX1262's commands. Opcodes are spelt out apart from the driver's, so that a slip shows. */
final class Sx1262Model extends ChipModel {
  private static final int STANDBY = 2;
  private static final int RX = 5;
  private static final int TX = 6;

  /** Opcodes that only set something, with the number of their arguments. */
  private static final Map<Integer, Integer> SETTERS =
      Map.ofEntries(
          Map.entry(0x08, 8),
          Map.entry(0x86, 4),
          Map.entry(0x88, 7),
          Map.entry(0x89, 1),
          Map.entry(0x8a, 1),
          Map.entry(0x8b, 4),
          Map.entry(0x8c, 6),
          Map.entry(0x8e, 2),
          Map.entry(0x8f, 2),
          Map.entry(0x93, 1),
          Map.entry(0x95, 4),
          Map.entry(0x96, 1),
          Map.entry(0x97, 4),
          Map.entry(0x98, 2),
          Map.entry(0x9d, 1));

  private final Map<Integer, ByteBuffer> settings = new HashMap<>();
  private final byte[] registers = new byte[0x1000];
  private final byte[] buffer = new byte[256];
  private int mode;
  private int flags;
  private int errors;
  private int rxStart;
  private int rxLength;
  private boolean oscillating;

  /**
   * BUSY falls only once it has been seen high, so a driver that does not wait is always caught.
   */
  private boolean busy;

  Sx1262Model(Air air, Hat hat) {
    super(air, hat);
    powerUp();
  }

  @Override
  void powerUp() {
    settings.clear();
    Arrays.fill(registers, (byte) 0);
    registers[0x740] = 0x14;
    registers[0x741] = 0x24;
    registers[0x8d8] = (byte) 0xc8;
    mode = STANDBY;
    flags = 0;
    oscillating = !hat.tcxo();
    errors = oscillating ? 0 : 0x20;
  }

  @Override
  boolean readBusy() {
    boolean high = busy || faults.contains(Fault.STUCK_BUSY);
    busy = false;
    return high;
  }

  @Override
  byte[] exchange(byte[] bytes) throws IOException {
    require(!busy, "a command during BUSY");
    busy = true;
    int opcode = bytes[0] & 0xff;
    ByteBuffer in = ByteBuffer.wrap(Arrays.copyOfRange(bytes, 1, bytes.length));
    byte[] answer = new byte[bytes.length];
    Arrays.fill(answer, (byte) (mode << 4));
    ByteBuffer out = ByteBuffer.wrap(answer);
    switch (opcode) {
      case 0xc0 -> require(bytes.length == 2, "GetStatus takes one byte");
      case 0x80 -> {
        require(
            !hat.tcxo() || !isTuned() || bytes[1] == 1,
            "RC standby stops the TCXO, and the chip is then deaf for 5 ms");
        enter(STANDBY);
      }
      case 0x02 -> flags &= ~in.getShort();
      case 0x07 -> errors = 0;
      case 0x12 -> out.putShort(2, (short) flags);
      case 0x17 -> out.putShort(2, (short) errors);
      case 0x13 -> out.put(2, (byte) rxLength).put(3, (byte) rxStart);
      case 0x14 -> out.put(2, (byte) (-2 * rssiDbm)).put(3, (byte) (4 * snrDb));
      case 0x0d -> in.get(2, registers, in.getShort(0), bytes.length - 3);
      case 0x1d -> out.put(4, registers, in.getShort(0), bytes.length - 4);
      case 0x0e -> {
        for (int i = 2; i < bytes.length; i++) {
          buffer[(bytes[1] + i - 2) & 0xff] = bytes[i];
        }
      }
      case 0x1e -> out.put(3, slice(bytes[1], bytes.length - 3));
      case 0x82 -> receive(in);
      case 0x83 -> send(in);
      case 0xc5 -> sense();
      default -> set(opcode, in);
    }
    return answer;
  }

  private void set(int opcode, ByteBuffer arguments) throws IOException {
    String name = "opcode %02x".formatted(opcode);
    require(
        SETTERS.getOrDefault(opcode, -1) == arguments.capacity(),
        name + " is unknown or has the wrong length");
    require(mode == STANDBY, name + " outside standby");
    require(
        !Set.of(0x86, 0x88, 0x8b, 0x8c).contains(opcode) || settings.containsKey(0x8a),
        name + " before the packet type");
    require(
        opcode != 0x8c || settings.containsKey(0x8b), "packet parameters before the modulation");
    require(opcode != 0x97 || hat.tcxo(), "TCXO control on a board with a crystal");
    settings.put(opcode, arguments);
    if (opcode == 0x89) {
      oscillating = !hat.tcxo() || settings.containsKey(0x97);
      errors |= oscillating ? 0 : 0x20;
    }
  }

  private void receive(ByteBuffer timeout) throws IOException {
    require(
        timeout.equals(ByteBuffer.wrap(new byte[] {-1, -1, -1})),
        "only continuous reception is modelled");
    requireReady();
    require(argument(0x8c, 3) == 255, "receiving with the length of the last frame sent");
    requireLowDataRate();
    enter(RX);
  }

  private void send(ByteBuffer timeout) throws IOException {
    requireReady();
    require(
        settings.containsKey(0x95) && settings.containsKey(0x8e),
        "sending before the amplifier is set up");
    require((registers[0x8d8] & 0x1e) == 0x1e, "sending without the clamp erratum");
    require(
        ((registers[0x889] & 4) == 0) == (argument(0x8b, 1) == 6),
        "sending without the modulation erratum");
    require(
        !hat.tcxo() || (settings.containsKey(0x93) && argument(0x93, 0) >= 0x30),
        "falling back to RC standby stops the TCXO just before the answer comes");
    byte[] frame = slice(argument(0x8f, 0), argument(0x8c, 3));
    long timeoutUs = (timeout.getChar(0) * 256L + (timeout.get(2) & 0xff)) * 1000 / 64;
    require(
        timeoutUs == 0 || timeoutUs > channel().modulation().airtimeUs(frame.length),
        "a timeout that cuts the frame short");
    enter(TX);
    transmit(frame, (byte) argument(0x8e, 0), () -> finish(0x001));
  }

  private void sense() throws IOException {
    requireReady();
    require(settings.containsKey(0x88), "CAD before its parameters");
    enter(TX);
    detectActivity(active -> finish(active ? 0x180 : 0x080));
  }

  private void requireReady() throws IOException {
    require(mode == STANDBY, "starting an operation outside standby");
    require(
        isTuned() && settings.keySet().containsAll(Set.of(0x08, 0x8f, 0x98)),
        "starting an operation before the set-up is complete");
    require(oscillating, "no calibration since the TCXO was powered");
    require(argument(0x8a, 0) == 1, "not in LoRa mode");
    require(
        !hat.dio2Switch() || (settings.containsKey(0x9d) && argument(0x9d, 0) == 1),
        "DIO2 does not drive the antenna switch");
    long megahertz = channel().frequencyHz() / 1_000_000;
    require(
        4L * argument(0x98, 0) <= megahertz && megahertz <= 4L * argument(0x98, 1),
        "image calibration for another band");
    require(argument(0x8c, 2) == 0 && argument(0x8c, 4) == 1, "no explicit header and CRC");
  }

  private void finish(int irq) {
    enter(STANDBY);
    raise(irq);
  }

  private void enter(int next) {
    leaveMode();
    mode = next;
  }

  private void raise(int irq) {
    flags |= irq & settings.get(0x08).getShort(0);
    updateIrq();
  }

  private int argument(int opcode, int index) {
    return settings.get(opcode).get(index) & 0xff;
  }

  private byte[] slice(int start, int length) {
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      bytes[i] = buffer[(start + i) & 0xff];
    }
    return bytes;
  }

  @Override
  boolean isTuned() {
    return settings.keySet().containsAll(Set.of(0x86, 0x8b, 0x8c));
  }

  @Override
  Air.Channel channel() {
    int bandwidthHz = Map.of(3, 62_500, 4, 125_000, 5, 250_000, 6, 500_000).get(argument(0x8b, 1));
    return new Air.Channel(
        Math.round(settings.get(0x86).getInt(0) * 32e6 / 0x1p25),
        new Modulation(
            argument(0x8b, 0), bandwidthHz, argument(0x8b, 2) + 4, settings.get(0x8c).getChar(0)),
        argument(0x8b, 3) == 1,
        (registers[0x740] & 0xf0) | (registers[0x741] >> 4 & 0x0f));
  }

  @Override
  boolean isInRx() {
    return mode == RX;
  }

  @Override
  boolean irqLevel() {
    return settings.containsKey(0x08) && (flags & settings.get(0x08).getShort(2)) != 0;
  }

  @Override
  void onHeader() {
    raise(0x014);
  }

  @Override
  void onFrame(byte[] frame, boolean corrupt) {
    rxStart = (rxStart + rxLength) & 0xff;
    rxLength = frame.length;
    for (int i = 0; i < frame.length; i++) {
      buffer[(rxStart + i) & 0xff] = frame[i];
    }
    raise(corrupt ? 0x042 : 0x002);
  }
}
