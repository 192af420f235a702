package org.ringlet.node.copy;

import java.io.IOException;
import java.util.function.Consumer;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.wire.WireReader;

/** Takes the bytes in order, and sends the sender back after a gap or a silence. */
final class Receiver extends Transfer {
  private static final int MAX_DOUBLINGS = 3;

  private final PartialFile file;
  private int chunks;
  private int wantedAt = -1;
  private int silences;
  private boolean heard;
  private boolean asking;

  Receiver(CopyContext context, ReservedStream stream, PartialFile file, Consumer<Verdict> onEnd) {
    super(context, stream, onEnd);
    this.file = file;
    context.run(() -> attempt(this::finishIfWhole));
    context.run(this::watch);
  }

  @Override
  int position() {
    return file.length();
  }

  @Override
  void handle(Wire.Step step, WireReader in) throws IOException {
    if (step != Wire.Step.DATA) {
      return;
    }
    int offset = in.varint();
    WireReader.require(in.remaining() <= file.content.bytes() - offset, "data beyond the file");
    heard = true;
    if (offset == file.length()) {
      file.append(in.rest());
      if (++chunks % CHUNKS_PER_HAVE == 0) {
        stream.send(Wire.Step.HAVE.begin().varint(file.length()).toBytes(), outcome -> {});
      }
      finishIfWhole();
    } else if (offset > file.length() && wantedAt != file.length()) {
      want();
    }
  }

  private void finishIfWhole() throws IOException {
    if (file.length() == file.content.bytes()) {
      if (file.finish()) {
        end(Verdict.of(Verdict.Cause.DONE));
      } else {
        want();
      }
    }
  }

  /** One at a time, or they would pile up during a break and each send the sender back. */
  private void want() {
    if (!asking) {
      asking = true;
      wantedAt = file.length();
      stream.send(
          Wire.Step.WANT.begin().varint(wantedAt).toBytes(),
          outcome -> context.run(() -> asking = false));
    }
  }

  private void watch() {
    if (!stopped) {
      silences = heard ? 0 : Math.min(MAX_DOUBLINGS, silences + 1);
      if (!heard) {
        want();
      }
      heard = false;
      context.after(longestGap().multipliedBy(1L << silences), this::watch);
    }
  }
}
