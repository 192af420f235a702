package org.ringlet.node.copy;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.wire.WireReader;

/** The root's side of one copy, which outlasts streams and restarts of the node. */
public final class Copy {
  /**
   * What to copy.
   *
   * @param put whether the file goes to the node
   * @param name inside the node's folder
   * @param rateBps 0 for a share of what is available
   * @param timeout for a copy that makes no progress; zero for one that suits the radio
   */
  public record Request(
      Address node, boolean put, String name, Path local, int rateBps, Duration timeout) {}

  /** The rate is 0 and the length may be unknown until a stream is open. */
  public record Progress(int doneBytes, int totalBytes, long rateBps, String sha256) {}

  private static final int MAX_UNREACHABLE = 3;
  private static final Duration USUAL_TIMEOUT = Duration.ofMinutes(10);

  final Request request;
  final int id;
  private final CopyContext context;
  private final Consumer<Verdict> onEnd;
  private volatile Progress progress = new Progress(0, 0, 0, "");
  private Wire.Content content = Wire.Content.UNKNOWN;
  private @Nullable SourceFile source;
  private @Nullable PartialFile sink;
  private @Nullable Transfer transfer;
  private Duration stalled = Duration.ZERO;
  private boolean moved;
  private boolean begun;
  private boolean ended;
  private int unreachable;

  Copy(CopyContext context, int id, Request request, Consumer<Verdict> onEnd) {
    this.context = context;
    this.id = id;
    this.request = request;
    this.onEnd = onEnd;
  }

  public Progress progress() {
    return progress;
  }

  /** Frees the stream, and keeps what has arrived for the next attempt. */
  public void cancel() {
    context.run(() -> end(Verdict.of(Verdict.Cause.STALLED)));
  }

  void start() {
    try {
      if (request.put) {
        source = new SourceFile(request.local, CopyFolder.MAX_FILE_BYTES);
        content = source.content;
      }
      watch();
    } catch (IOException e) {
      end(Verdict.of(e));
    }
  }

  private void watch() {
    if (ended) {
      return;
    }
    Duration timeout =
        request.timeout.isZero()
            ? USUAL_TIMEOUT.plus(context.answerTime().multipliedBy(8))
            : request.timeout;
    if (moved) {
      stalled = Duration.ZERO;
    } else if (!context.mesh.state().root().equals(context.mesh.address())) {
      end(Verdict.of(Verdict.Cause.NOT_ROOT));
    } else if (stalled.compareTo(timeout) >= 0) {
      end(Verdict.of(Verdict.Cause.STALLED));
    } else {
      byte[] ask = new Wire.Ask(id, request.put, request.rateBps, content, request.name).toBytes();
      context.mesh.send(
          request.node, Ports.COPY, ask, outcome -> context.run(() -> onAsked(outcome)));
    }
    moved = false;
    Duration pause =
        context.answerTime().plus(transfer == null ? Duration.ZERO : transfer.longestGap());
    stalled = stalled.plus(pause);
    context.after(pause, this::watch);
  }

  private void onAsked(Outcome outcome) {
    if (!begun && outcome == Outcome.UNREACHABLE && ++unreachable >= MAX_UNREACHABLE) {
      end(Verdict.of(Verdict.Cause.UNREACHABLE));
    }
  }

  /** Once under way, a copy waits for its rate: a broken path's reservations take time to free. */
  void onVerdict(Verdict verdict) {
    boolean passing =
        begun && (verdict.cause() == Verdict.Cause.RATE || verdict.cause() == Verdict.Cause.BUSY);
    if (!passing && (request.put || verdict.cause() != Verdict.Cause.DONE)) {
      end(verdict);
    }
  }

  boolean runsOn(ReservedStream stream) {
    return transfer != null && transfer.stream.equals(stream);
  }

  void onHello(ReservedStream stream, Wire.Content offered) {
    if (runsOn(stream)) {
      return;
    }
    dropStream();
    begun = true;
    try {
      if (source != null) {
        transfer = new Sender(context, stream, source, this::end);
      } else if (offered.bytes() > CopyFolder.MAX_FILE_BYTES) {
        throw new Refusal(Verdict.Cause.TOO_LARGE, CopyFolder.MAX_FILE_BYTES);
      } else {
        content = offered;
        sink = new PartialFile(request.local, offered);
        transfer = new Receiver(context, stream, sink, this::end);
      }
    } catch (IOException e) {
      stream.close();
      end(Verdict.of(e));
    }
  }

  void onMessage(Wire.Step step, WireReader in) {
    Transfer current = Objects.requireNonNull(transfer);
    progress =
        new Progress(
            progress.doneBytes, content.bytes(), current.stream.rateBps(), content.sha256());
    current.onMessage(step, in);
    moved |= current.position() != progress.doneBytes;
    progress =
        new Progress(current.position(), content.bytes(), progress.rateBps, content.sha256());
  }

  void dropStream() {
    if (transfer != null) {
      transfer.stopped = true;
      transfer.stream.close();
      transfer = null;
    }
    CopyContext.release(sink);
    sink = null;
  }

  void end(Verdict verdict) {
    if (!ended) {
      ended = true;
      dropStream();
      CopyContext.release(source);
      if (verdict.cause() == Verdict.Cause.DONE) {
        progress =
            new Progress(content.bytes(), content.bytes(), progress.rateBps, content.sha256());
      }
      onEnd.accept(verdict);
    }
  }
}
