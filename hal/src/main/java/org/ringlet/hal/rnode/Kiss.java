package org.ringlet.hal.rnode;

import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.function.BiConsumer;

/** KISS framing: a command and its data between two delimiters. An instance decodes one stream. */
final class Kiss {
  private static final int FEND = 0xc0;
  private static final int FESC = 0xdb;
  private static final int TFEND = 0xdc;
  private static final int TFESC = 0xdd;

  /** A command byte and the firmware's longest packet. */
  private static final int MAX_BYTES = 1 + 508;

  private final ByteArrayOutputStream frame = new ByteArrayOutputStream();
  private final BiConsumer<Integer, byte[]> onFrame;
  private final Runnable onGarbage;

  /** False up to the first delimiter, since a board prints text as it boots, and after garbage. */
  private boolean inFrame;

  private boolean escaped;

  Kiss(BiConsumer<Integer, byte[]> onFrame, Runnable onGarbage) {
    this.onFrame = onFrame;
    this.onGarbage = onGarbage;
  }

  static byte[] encode(int command, byte[] data) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(FEND);
    out.write(command);
    for (byte b : data) {
      int value = b & 0xff;
      if (value == FEND || value == FESC) {
        out.write(FESC);
        out.write(value == FEND ? TFEND : TFESC);
      } else {
        out.write(value);
      }
    }
    out.write(FEND);
    return out.toByteArray();
  }

  void accept(byte b) {
    int value = b & 0xff;
    if (value == FEND) {
      endFrame();
    } else if (inFrame) {
      add(value);
    }
  }

  private void add(int value) {
    if (frame.size() == MAX_BYTES || (escaped && value != TFEND && value != TFESC)) {
      inFrame = false;
      onGarbage.run();
    } else if (escaped) {
      frame.write(value == TFEND ? FEND : FESC);
      escaped = false;
    } else if (value == FESC) {
      escaped = true;
    } else {
      frame.write(value);
    }
  }

  private void endFrame() {
    byte[] bytes = frame.toByteArray();
    if (inFrame && escaped) {
      onGarbage.run();
    } else if (inFrame && bytes.length > 0) {
      onFrame.accept(bytes[0] & 0xff, Arrays.copyOfRange(bytes, 1, bytes.length));
    }
    frame.reset();
    inFrame = true;
    escaped = false;
  }
}
