package org.ringlet.node.core.link;

import org.jspecify.annotations.Nullable;
import org.ringlet.hal.RadioProfile;
import org.ringlet.node.core.frame.SessionFrame;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The body of an acknowledgement, which is mostly empty.
 *
 * @param state the answer to a poll
 */
record Ack(Pause pause, @Nullable State state) {
  /** With a pause. */
  static final int FRAME_BYTES = SessionFrame.Type.ACK.overheadBytes() + 1;

  /** No longer acknowledgement is sent, so that whoever waits for one knows for how long. */
  static final int POLL_FRAME_BYTES = RadioProfile.MIN_FRAME_BYTES;

  static Ack read(WireReader in) {
    Pause pause = in.remaining() == 0 ? Pause.NONE : Pause.decode(in.u8());
    return new Ack(pause, in.remaining() == 0 ? null : State.read(in));
  }

  byte[] toBytes() {
    int code = pause.encode();
    if (state == null) {
      return code == 0 ? new byte[0] : new byte[] {(byte) code};
    }
    return state.write(new WireWriter().u8(code)).toBytes();
  }
}
