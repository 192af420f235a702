package org.ringlet.hal.hat;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.ringlet.hal.Radio;
import org.ringlet.hal.Reception;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;

/** Semtech's SX1262, which takes commands. */
final class Sx1262 implements Chip {
  private static final int CLEAR_IRQ = 0x02;
  private static final int CLEAR_ERRORS = 0x07;
  private static final int SET_IRQ_ROUTING = 0x08;
  private static final int WRITE_REGISTER = 0x0d;
  private static final int WRITE_BUFFER = 0x0e;
  private static final int GET_IRQ = 0x12;
  private static final int GET_RX_BUFFER = 0x13;
  private static final int GET_PACKET_STATUS = 0x14;
  private static final int GET_ERRORS = 0x17;
  private static final int READ_REGISTER = 0x1d;
  private static final int READ_BUFFER = 0x1e;
  private static final int SET_STANDBY = 0x80;
  private static final int SET_RX = 0x82;
  private static final int SET_TX = 0x83;
  private static final int SET_FREQUENCY = 0x86;
  private static final int SET_CAD_PARAMS = 0x88;
  private static final int CALIBRATE = 0x89;
  private static final int SET_PACKET_TYPE = 0x8a;
  private static final int SET_MODULATION = 0x8b;
  private static final int SET_PACKET_PARAMS = 0x8c;
  private static final int SET_TX_PARAMS = 0x8e;
  private static final int SET_BUFFER_BASES = 0x8f;
  private static final int SET_FALLBACK_MODE = 0x93;
  private static final int SET_PA_CONFIG = 0x95;
  private static final int SET_REGULATOR = 0x96;
  private static final int SET_DIO3_TCXO = 0x97;
  private static final int CALIBRATE_IMAGE = 0x98;
  private static final int SET_DIO2_SWITCH = 0x9d;
  private static final int GET_STATUS = 0xc0;
  private static final int SET_CAD = 0xc5;

  private static final int REG_IQ_POLARITY = 0x0736;
  private static final int REG_SYNC_WORD = 0x0740;
  private static final int REG_TX_MODULATION = 0x0889;
  private static final int REG_RX_GAIN = 0x08ac;
  private static final int REG_TX_CLAMP = 0x08d8;
  private static final int REG_OCP = 0x08e7;

  private static final int IRQ_TX_DONE = 0x001;
  private static final int IRQ_RX_DONE = 0x002;
  private static final int IRQ_PREAMBLE = 0x004;
  private static final int IRQ_HEADER_VALID = 0x010;
  private static final int IRQ_HEADER_ERROR = 0x020;
  private static final int IRQ_CRC_ERROR = 0x040;
  private static final int IRQ_CAD_DONE = 0x080;
  private static final int IRQ_CAD_DETECTED = 0x100;
  private static final int IRQ_ALL = 0x3ff;

  private static final int STANDBY_RC = 0;

  /** Keeps the oscillator running. A TCXO that has stopped needs 5 ms before the next operation. */
  private static final int STANDBY_XOSC = 1;

  private static final int FALLBACK_XOSC = 0x30;

  private static final int MODE_RX = 5;
  private static final int OSCILLATOR_OR_PLL_ERROR = 0x60;

  /** The chip spreads {@link #SYNC_WORD} over two bytes, and holds just this after a reset. */
  private static final int PRIVATE_SYNC = 0x1424;

  private final Wiring wiring;
  private final Hat hat;
  private final LoraSettings settings;
  private final Modulation modulation;

  Sx1262(Wiring wiring, Hat hat, LoraSettings settings) {
    this.wiring = wiring;
    this.hat = hat;
    this.settings = settings;
    this.modulation = settings.modulation();
  }

  @Override
  public void configure() throws IOException {
    command(SET_STANDBY, STANDBY_RC);
    int sync = queryShort(READ_REGISTER, REG_SYNC_WORD >> 8, REG_SYNC_WORD, 0);
    if (sync != PRIVATE_SYNC) {
      throw Chip.absent(hat, sync);
    }
    if (hat.tcxo()) {
      command(SET_DIO3_TCXO, 2, 0x00, 0x01, 0x40); // 1.8 V, 5 ms to settle
    }
    // At power-up the chip calibrates before its TCXO has power, and notes an error.
    command(CLEAR_ERRORS, 0, 0);
    command(CALIBRATE, 0x7f);
    command(SET_REGULATOR, 1); // DC-DC
    command(SET_DIO2_SWITCH, hat.dio2Switch() ? 1 : 0);
    command(SET_PACKET_TYPE, 1); // LoRa
    tune();
    command(SET_PA_CONFIG, 0x04, 0x07, 0x00, 0x01); // serves every power
    writeRegister(REG_OCP, 0x38); // 140 mA
    command(SET_TX_PARAMS, hat.chipDbm(settings.powerDbm()), 0x04); // 200 us ramp
    command(SET_BUFFER_BASES, 0, 0);
    command(SET_FALLBACK_MODE, FALLBACK_XOSC);
    modulate();
    int toDio1 = IRQ_TX_DONE | IRQ_RX_DONE | IRQ_CAD_DONE;
    command(SET_IRQ_ROUTING, IRQ_ALL >> 8, IRQ_ALL, toDio1 >> 8, toDio1, 0, 0, 0, 0);
    if ((queryShort(GET_ERRORS, 0) & OSCILLATOR_OR_PLL_ERROR) != 0) {
      throw new IOException(
          "the SX1262's oscillator does not start: check that the HAT is a " + hat.name());
    }
  }

  private void tune() throws IOException {
    if (settings.isLowBand()) {
      command(CALIBRATE_IMAGE, 0x6b, 0x6f); // 430 to 440 MHz
    } else if (settings.frequencyHz() < 900_000_000) {
      command(CALIBRATE_IMAGE, 0xd7, 0xdb); // 863 to 870 MHz
    } else {
      command(CALIBRATE_IMAGE, 0xe1, 0xe9); // 902 to 928 MHz
    }
    int steps = (int) ((settings.frequencyHz() << 25) / 32_000_000);
    command(SET_FREQUENCY, steps >> 24, steps >> 16, steps >> 8, steps);
  }

  private void modulate() throws IOException {
    int bandwidth = 3 + Integer.numberOfTrailingZeros(modulation.bandwidthHz() / 62_500);
    command(
        SET_MODULATION,
        modulation.spreadingFactor(),
        bandwidth,
        modulation.codingRate() - 4,
        modulation.lowDataRateOptimised() ? 1 : 0);
    setLength(Modulation.MAX_FRAME_BYTES);
    command(SET_CAD_PARAMS, 1, modulation.spreadingFactor() + 13, 10, 0, 0, 0, 0); // two symbols
    writeRegister(REG_RX_GAIN, 0x96); // boosted
    // Errata: a mismatched antenna, modulation quality at 500 kHz, and IQ polarity.
    setBits(REG_TX_CLAMP, 0x1e, true);
    setBits(REG_TX_MODULATION, 0x04, modulation.bandwidthHz() != 500_000);
    setBits(REG_IQ_POLARITY, 0x04, true);
  }

  @Override
  public void listen() throws IOException {
    standBy();
    setLength(Modulation.MAX_FRAME_BYTES);
    wiring.switchAntenna(false);
    command(SET_RX, 0xff, 0xff, 0xff); // continuous
  }

  @Override
  public boolean isListening() throws IOException {
    return (query(1, GET_STATUS)[0] >> 4 & 7) == MODE_RX;
  }

  @Override
  public void sense() throws IOException {
    standBy();
    command(SET_CAD);
  }

  @Override
  public void send(byte[] frame) throws IOException {
    standBy();
    setLength(frame.length);
    wiring.transfer(frame, WRITE_BUFFER, 0);
    wiring.switchAntenna(true);
    // The chip's own timeout, in 1/64 ms, ends a stuck transmission even if this process dies.
    int timeout = (int) Math.min(0xfffffe, (modulation.airtimeUs(frame.length) / 800 + 100) * 64);
    command(SET_TX, timeout >> 16, timeout >> 8, timeout);
  }

  @Override
  public int takeEvents() throws IOException {
    int flags = queryShort(GET_IRQ, 0);
    if (flags > IRQ_ALL) {
      throw Chip.absent(hat, flags);
    }
    if (flags != 0) {
      command(CLEAR_IRQ, flags >> 8, flags);
    }
    return Chip.eventIf(flags, IRQ_PREAMBLE, PREAMBLE)
        | Chip.eventIf(flags, IRQ_HEADER_VALID, HEADER)
        | Chip.eventIf(flags, IRQ_RX_DONE, RECEIVED)
        | Chip.eventIf(flags, IRQ_HEADER_ERROR | IRQ_CRC_ERROR, CORRUPT)
        | Chip.eventIf(flags, IRQ_TX_DONE, SENT)
        | Chip.eventIf(flags, IRQ_CAD_DONE, SENSED)
        | Chip.eventIf(flags, IRQ_CAD_DETECTED, ACTIVITY);
  }

  @Override
  public byte[] frame() throws IOException {
    byte[] lengthAndOffset = query(2, GET_RX_BUFFER, 0);
    return query(lengthAndOffset[0] & 0xff, READ_BUFFER, lengthAndOffset[1], 0);
  }

  @Override
  public Reception reception() throws IOException {
    byte[] status = query(3, GET_PACKET_STATUS, 0);
    return new Reception(
        Radio.EVERYONE, modulation.rateBps(), -(status[0] & 0xff) / 2.0, status[1] / 4.0);
  }

  /** Also clears the flags: one left standing would hold DIO1 high and hide the next edge. */
  private void standBy() throws IOException {
    command(SET_STANDBY, STANDBY_XOSC);
    command(CLEAR_IRQ, IRQ_ALL >> 8, IRQ_ALL);
  }

  private void setLength(int bytes) throws IOException {
    int preamble = modulation.preambleSymbols();
    command(SET_PACKET_PARAMS, preamble >> 8, preamble, 0, bytes, 1, 0); // header, CRC, normal IQ
  }

  private void setBits(int register, int mask, boolean on) throws IOException {
    int value = query(1, READ_REGISTER, register >> 8, register, 0)[0];
    writeRegister(register, on ? value | mask : value & ~mask);
  }

  private void writeRegister(int register, int value) throws IOException {
    command(WRITE_REGISTER, register >> 8, register, value);
  }

  private void command(int... bytes) throws IOException {
    query(0, bytes);
  }

  private int queryShort(int... header) throws IOException {
    return ByteBuffer.wrap(query(2, header)).getShort() & 0xffff;
  }

  private byte[] query(int length, int... header) throws IOException {
    return wiring.transfer(new byte[length], header);
  }
}
