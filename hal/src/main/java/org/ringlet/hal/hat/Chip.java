package org.ringlet.hal.hat;

import java.io.IOException;
import org.ringlet.hal.Reception;

/**
 * The steps that both LoRa chips offer. Each returns at once; {@link #takeEvents} tells its end.
 */
interface Chip {
  int PREAMBLE = 1;
  int HEADER = 1 << 1;
  int RECEIVED = 1 << 2;
  int CORRUPT = 1 << 3;
  int SENT = 1 << 4;
  int SENSED = 1 << 5;
  int ACTIVITY = 1 << 6;

  /** The private networks' sync word, which RNodes use too. */
  int SYNC_WORD = 0x12;

  /** Checks that a freshly reset chip is there, and sets it up. */
  void configure() throws IOException;

  void listen() throws IOException;

  boolean isListening() throws IOException;

  /** Starts channel activity detection. */
  void sense() throws IOException;

  void send(byte[] frame) throws IOException;

  /** Reads and clears the interrupt flags, as a set of this interface's bits. */
  int takeEvents() throws IOException;

  byte[] frame() throws IOException;

  Reception reception() throws IOException;

  static int eventIf(int flags, int mask, int event) {
    return (flags & mask) == 0 ? 0 : event;
  }

  static IOException absent(Hat hat, int found) {
    return new IOException(
        "no %s answers on /dev/spidev0.%d (it reads 0x%x): check that the HAT is seated and is a %s"
            .formatted(hat.family(), hat.spiDevice(), found, hat.name()));
  }
}
