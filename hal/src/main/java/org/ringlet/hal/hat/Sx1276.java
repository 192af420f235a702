package org.ringlet.hal.hat;

import java.io.IOException;
import java.util.concurrent.locks.LockSupport;
import org.ringlet.hal.Radio;
import org.ringlet.hal.Reception;
import org.ringlet.hal.driver.RadioFault;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;

/** Semtech's SX1276, as in the RFM95, which is a bank of registers. */
final class Sx1276 implements Chip {
  private static final int FIFO = 0x00;
  private static final int OP_MODE = 0x01;
  private static final int FREQUENCY = 0x06;
  private static final int PA_CONFIG = 0x09;
  private static final int OCP = 0x0b;
  private static final int LNA = 0x0c;
  private static final int FIFO_POINTER = 0x0d;
  private static final int FIFO_TX_BASE = 0x0e;
  private static final int FIFO_RX_BASE = 0x0f;
  private static final int FIFO_RX_START = 0x10;
  private static final int IRQ_FLAGS = 0x12;
  private static final int RX_LENGTH = 0x13;
  private static final int MODEM_STATUS = 0x18;
  private static final int PACKET_SNR = 0x19;
  private static final int PACKET_RSSI = 0x1a;
  private static final int HOP_CHANNEL = 0x1c;
  private static final int MODEM_CONFIG_1 = 0x1d;
  private static final int MODEM_CONFIG_2 = 0x1e;
  private static final int PREAMBLE_LENGTH = 0x20;
  private static final int TX_LENGTH = 0x22;
  private static final int MODEM_CONFIG_3 = 0x26;
  private static final int IF_FREQUENCY = 0x2f;
  private static final int DETECT_OPTIMISE = 0x31;
  private static final int HIGH_BW_OPTIMISE_1 = 0x36;
  private static final int SYNC = 0x39;
  private static final int HIGH_BW_OPTIMISE_2 = 0x3a;
  private static final int FSK_IMAGE_CALIBRATION = 0x3b;
  private static final int DIO_MAPPING = 0x40;
  private static final int VERSION = 0x42;

  private static final int LORA = 0x80;
  private static final int LOW_BAND = 0x08;
  private static final int SLEEP = 0;
  private static final int STANDBY = 1;
  private static final int TX = 3;
  private static final int RX_CONTINUOUS = 5;
  private static final int CAD = 7;

  private static final int DIO0_RX_DONE = 0x00;
  private static final int DIO0_TX_DONE = 0x40;
  private static final int DIO0_CAD_DONE = 0x80;

  private static final int IRQ_CAD_DETECTED = 0x01;
  private static final int IRQ_CAD_DONE = 0x04;
  private static final int IRQ_TX_DONE = 0x08;
  private static final int IRQ_HEADER_VALID = 0x10;
  private static final int IRQ_CRC_ERROR = 0x20;
  private static final int IRQ_RX_DONE = 0x40;

  private static final int CALIBRATION_START = 0x40;
  private static final int CALIBRATION_RUNNING = 0x20;
  private static final long CALIBRATION_POLL_NS = 1_000_000;

  private static final int HEADER_ANNOUNCED_CRC = 0x40;
  private static final int SIGNAL_DETECTED = 0x01;

  private final Wiring wiring;
  private final Hat hat;
  private final LoraSettings settings;
  private final Modulation modulation;
  private final long timeoutUs;

  /** What {@link #OP_MODE} holds besides the mode. */
  private final int lora;

  Sx1276(Wiring wiring, Hat hat, LoraSettings settings, long timeoutUs) {
    this.timeoutUs = timeoutUs;
    this.lora = LORA | (settings.isLowBand() ? LOW_BAND : 0);
    this.wiring = wiring;
    this.hat = hat;
    this.settings = settings;
    this.modulation = settings.modulation();
  }

  @Override
  public void configure() throws IOException {
    int version = read(VERSION);
    if (version < 0x11 || version > 0x13) {
      throw Chip.absent(hat, version);
    }
    int steps = (int) ((settings.frequencyHz() << 19) / 32_000_000);
    write(FREQUENCY, steps >> 16, steps >> 8, steps);
    calibrateImage();
    // The LoRa bit changes only in sleep.
    write(OP_MODE, SLEEP);
    write(OP_MODE, lora | SLEEP);
    write(PA_CONFIG, 0x80 | (hat.chipDbm(settings.powerDbm()) - 2)); // PA_BOOST
    write(OCP, 0x2b); // 100 mA
    write(LNA, 0x23); // boosted
    write(FIFO_TX_BASE, 0);
    write(FIFO_RX_BASE, 0);
    int bandwidth = 6 + Integer.numberOfTrailingZeros(modulation.bandwidthHz() / 62_500);
    write(MODEM_CONFIG_1, bandwidth << 4 | (modulation.codingRate() - 4) << 1);
    write(MODEM_CONFIG_2, modulation.spreadingFactor() << 4 | 0x04); // CRC
    write(MODEM_CONFIG_3, (modulation.lowDataRateOptimised() ? 0x08 : 0) | 0x04); // AGC
    write(PREAMBLE_LENGTH, modulation.preambleSymbols() >> 8, modulation.preambleSymbols());
    write(SYNC, SYNC_WORD);
    applyErrata();
  }

  /**
   * A reset calibrates the receiver for 434 MHz only. Doing it for the tuned frequency works only
   * in FSK standby, where a reset leaves the chip.
   */
  private void calibrateImage() throws IOException {
    write(PA_CONFIG, 0); // Cuts the amplifier meanwhile, as Semtech's driver does.
    write(FSK_IMAGE_CALIBRATION, read(FSK_IMAGE_CALIBRATION) | CALIBRATION_START);
    long startNs = System.nanoTime();
    for (long waitedUs = 0;
        (read(FSK_IMAGE_CALIBRATION) & CALIBRATION_RUNNING) != 0;
        waitedUs = (System.nanoTime() - startNs) / 1000) {
      if (waitedUs > timeoutUs) {
        throw new IOException("the SX1276 does not finish calibrating: check its power supply");
      }
      LockSupport.parkNanos(CALIBRATION_POLL_NS);
    }
  }

  /** Sensitivity at 500 kHz, and spurious reception below it. */
  private void applyErrata() throws IOException {
    if (modulation.bandwidthHz() == 500_000) {
      write(HIGH_BW_OPTIMISE_1, 0x02);
      write(HIGH_BW_OPTIMISE_2, settings.isLowBand() ? 0x7f : 0x64);
      write(DETECT_OPTIMISE, read(DETECT_OPTIMISE) | 0x80);
    } else {
      write(HIGH_BW_OPTIMISE_1, 0x03);
      write(DETECT_OPTIMISE, read(DETECT_OPTIMISE) & 0x7f);
      write(IF_FREQUENCY, 0x40, 0x00);
    }
  }

  @Override
  public void listen() throws IOException {
    standBy(DIO0_RX_DONE);
    wiring.switchAntenna(false);
    write(OP_MODE, lora | RX_CONTINUOUS);
  }

  @Override
  public boolean isListening() throws IOException {
    return read(OP_MODE) == (lora | RX_CONTINUOUS);
  }

  @Override
  public void sense() throws IOException {
    standBy(DIO0_CAD_DONE);
    write(OP_MODE, lora | CAD);
  }

  @Override
  public void send(byte[] frame) throws IOException {
    standBy(DIO0_TX_DONE);
    wiring.transfer(frame, 0x80 | FIFO);
    write(TX_LENGTH, frame.length);
    wiring.switchAntenna(true);
    write(OP_MODE, lora | TX);
  }

  @Override
  public int takeEvents() throws IOException {
    // After a brown-out the chip is in FSK mode, where these addresses mean other things.
    int mode = read(OP_MODE);
    if ((mode & 0xf8) != lora) {
      throw new RadioFault("deaf_resets", "the chip has lost its settings");
    }
    int flags = read(IRQ_FLAGS);
    if (flags != 0) {
      write(IRQ_FLAGS, flags);
    }
    boolean unchecked =
        (flags & IRQ_RX_DONE) != 0 && (read(HOP_CHANNEL) & HEADER_ANNOUNCED_CRC) == 0;
    return Chip.eventIf(read(MODEM_STATUS), SIGNAL_DETECTED, PREAMBLE)
        | Chip.eventIf(flags, IRQ_HEADER_VALID, HEADER)
        | Chip.eventIf(flags, IRQ_RX_DONE, RECEIVED)
        | Chip.eventIf(flags, IRQ_CRC_ERROR, CORRUPT)
        | (unchecked ? CORRUPT : 0)
        | Chip.eventIf(flags, IRQ_TX_DONE, SENT)
        | Chip.eventIf(flags, IRQ_CAD_DONE, SENSED)
        | Chip.eventIf(flags, IRQ_CAD_DETECTED, ACTIVITY);
  }

  @Override
  public byte[] frame() throws IOException {
    write(FIFO_POINTER, read(FIFO_RX_START));
    return wiring.transfer(new byte[read(RX_LENGTH)], FIFO);
  }

  @Override
  public Reception reception() throws IOException {
    double snrDb = (byte) read(PACKET_SNR) / 4.0;
    // Semtech's correction of the slope; below the noise, the register shows only the noise.
    double rssiDbm =
        (settings.isLowBand() ? -164 : -157) + read(PACKET_RSSI) * 16 / 15.0 + Math.min(0, snrDb);
    return new Reception(Radio.EVERYONE, modulation.rateBps(), rssiDbm, snrDb);
  }

  /** Also clears the flags: one left standing would hold DIO0 high and hide the next edge. */
  private void standBy(int dio0) throws IOException {
    write(OP_MODE, lora | STANDBY);
    write(IRQ_FLAGS, 0xff);
    write(DIO_MAPPING, dio0);
    write(FIFO_POINTER, 0);
  }

  private int read(int register) throws IOException {
    return wiring.transfer(new byte[1], register)[0] & 0xff;
  }

  private void write(int firstRegister, int... values) throws IOException {
    for (int i = 0; i < values.length; i++) {
      wiring.transfer(new byte[] {(byte) values[i]}, 0x80 | (firstRegister + i));
    }
  }
}
