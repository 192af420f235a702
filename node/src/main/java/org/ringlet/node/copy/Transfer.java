package org.ringlet.node.copy;

import java.io.IOException;
import java.time.Duration;
import java.util.function.Consumer;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.wire.WireReader;

/** One end's part in moving a file over one stream, by go-back-N. */
abstract class Transfer {
  static final int WINDOW_CHUNKS = 48;
  static final int CHUNKS_PER_HAVE = 8;

  /** No LoRa link is this fast, so from here on chunks need not fit the slowest radio's frames. */
  private static final int FAST_BPS = 40_000;

  /** The step and the offset. */
  private static final int DATA_HEADER_BYTES = 6;

  private static final int FAST_CHUNK_BYTES =
      Mesh.MAX_PAYLOAD_BYTES - DATA_HEADER_BYTES - Trust.MAX_OVERHEAD_BYTES;

  final CopyContext context;
  final ReservedStream stream;
  final int chunkBytes;
  private final Consumer<Verdict> onEnd;
  boolean stopped;

  Transfer(CopyContext context, ReservedStream stream, Consumer<Verdict> onEnd) {
    this.context = context;
    this.stream = stream;
    this.onEnd = onEnd;
    chunkBytes =
        stream.rateBps() >= FAST_BPS
            ? FAST_CHUNK_BYTES
            : Math.max(
                16,
                Math.min(
                    FAST_CHUNK_BYTES, context.mesh.unfragmentedBytes() - Trust.MAX_OVERHEAD_BYTES));
  }

  /** How many bytes the receiver is known to have. */
  abstract int position();

  abstract void handle(Wire.Step step, WireReader in) throws IOException;

  /** Longer than the gap between two messages of a healthy transfer, in either direction. */
  final Duration longestGap() {
    return Duration.ofMillis(1000 + 2L * CHUNKS_PER_HAVE * chunkBytes * 8000 / stream.rateBps());
  }

  final void onMessage(Wire.Step step, WireReader in) {
    attempt(() -> handle(step, in));
  }

  interface FileWork {
    void run() throws IOException;
  }

  final void attempt(FileWork work) {
    try {
      if (!stopped) {
        work.run();
      }
    } catch (IOException e) {
      end(Verdict.of(e));
    }
  }

  final void end(Verdict verdict) {
    stopped = true;
    onEnd.accept(verdict);
  }
}
