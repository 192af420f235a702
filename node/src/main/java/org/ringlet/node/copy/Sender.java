package org.ringlet.node.copy;

import java.io.IOException;
import java.util.function.Consumer;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.wire.WireReader;

/** Sends what the receiver asks for. It has no timer: recovery is the receiver's job. */
final class Sender extends Transfer {
  /** Few enough that going back wastes little. */
  private static final int MAX_QUEUED_CHUNKS = 8;

  private final SourceFile file;
  private int acknowledged;
  private int next;
  private int queued;

  Sender(CopyContext context, ReservedStream stream, SourceFile file, Consumer<Verdict> onEnd) {
    super(context, stream, onEnd);
    this.file = file;
  }

  @Override
  int position() {
    return acknowledged;
  }

  @Override
  void handle(Wire.Step step, WireReader in) throws IOException {
    if (step == Wire.Step.HAVE || step == Wire.Step.WANT) {
      int offset = in.varint();
      WireReader.require(offset <= file.content.bytes(), "offset beyond the file");
      acknowledged = offset;
      next = step == Wire.Step.WANT ? offset : Math.max(next, offset);
      fill();
    }
  }

  private void fill() throws IOException {
    int bytes = file.content.bytes();
    while (queued < MAX_QUEUED_CHUNKS
        && next < bytes
        && next - acknowledged < WINDOW_CHUNKS * chunkBytes) {
      byte[] chunk = file.read(next, Math.min(chunkBytes, bytes - next));
      byte[] message = Wire.Step.DATA.begin().varint(next).bytes(chunk).toBytes();
      next += chunk.length;
      queued++;
      stream.send(message, outcome -> context.run(this::onLeft));
    }
  }

  private void onLeft() {
    queued--;
    attempt(this::fill);
  }
}
