package org.ringlet.node.core.frame;

import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.wire.WireReader;

/**
 * What all frames have in common; see docs/wire-format.md. Each is a clear header, an encrypted
 * body and a tag, and is either an {@link OpenFrame} or a {@link SessionFrame}.
 */
public final class Frame {
  public static final int VERSION = 2;

  /** No release sends a longer frame, whatever its radio could carry. */
  public static final int MAX_BYTES = 1280;

  static final int VERSION_SHIFT = 5;
  static final int IN_SESSION = 0x10;

  private Frame() {}

  public static int versionOf(byte[] frame) {
    WireReader.require(frame.length > Ccm.TAG_BYTES && frame.length <= MAX_BYTES, "not a frame");
    return (frame[0] & 0xff) >>> VERSION_SHIFT;
  }

  public static boolean isInSession(byte[] frame) {
    return (frame[0] & IN_SESSION) != 0;
  }

  /** A reader that cannot stray into the tag. */
  static WireReader headerOf(byte[] frame) {
    return new WireReader(frame, 0, Math.max(0, frame.length - Ccm.TAG_BYTES));
  }
}
