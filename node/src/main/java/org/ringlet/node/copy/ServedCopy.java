package org.ringlet.node.copy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.base.Ports;

/** A node's side of one copy. It lasts as long as its stream; the root asks again for another. */
final class ServedCopy implements ReservedStream.Handler {
  /**
   * By default a copy takes half of what is free, which leaves room for readings and for others.
   */
  private static final int SHARE = 2;

  /** A path this many times wider than the default rate is worth a new stream. */
  private static final int MUCH_WIDER = 16;

  final Wire.Ask ask;
  private final CopyContext context;
  private final Address root;
  private final Consumer<ServedCopy> onClosed;
  private @Nullable SourceFile source;
  private @Nullable PartialFile sink;
  private @Nullable Transfer transfer;
  private boolean closed;

  ServedCopy(CopyContext context, Address root, Wire.Ask ask, Consumer<ServedCopy> onClosed) {
    this.context = context;
    this.root = root;
    this.ask = ask;
    this.onClosed = onClosed;
  }

  void start(CopyFolder folder) {
    try {
      Path path = folder.resolve(ask.name());
      if (!ask.put()) {
        source = new SourceFile(path, folder.maxBytes());
      } else if (ask.content().bytes() > folder.maxBytes()) {
        throw new Refusal(Verdict.Cause.TOO_LARGE, folder.maxBytes());
      } else if (SourceFile.holds(path, ask.content())) {
        end(Verdict.of(Verdict.Cause.DONE));
        return;
      } else {
        sink = new PartialFile(path, ask.content());
      }
      reserve(ask.rateBps() > 0 ? ask.rateBps() : context.mesh.state().widest().flowBps() / SHARE);
    } catch (IOException e) {
      end(Verdict.of(e));
    }
  }

  private void reserve(long rateBps) {
    if (rateBps < Copies.MIN_RATE_BPS) {
      end(new Verdict(Verdict.Cause.RATE, rateBps * SHARE));
    } else {
      context.mesh.openStream(Ports.COPY, Math.min(rateBps, Copies.MAX_RATE_BPS), this);
    }
  }

  @Override
  public void onOpen(ReservedStream stream) {
    context.run(
        () -> {
          if (closed || !stream.peer().equals(root)) {
            stream.close();
            close();
            return;
          }
          transfer =
              source != null
                  ? new Sender(context, stream, source, this::end)
                  : new Receiver(context, stream, Objects.requireNonNull(sink), this::end);
          greet();
          context.after(context.answerTime(), () -> watchWidth(stream));
        });
  }

  void greet() {
    if (transfer != null) {
      Wire.Content content = source != null ? source.content : ask.content();
      transfer.stream.send(
          content.write(Wire.Step.HELLO.begin().i32(ask.id())).toBytes(), outcome -> {});
    }
  }

  /** A copy that began on LoRa while Wi-Fi was down must not stay there. */
  private void watchWidth(ReservedStream stream) {
    if (closed || ask.rateBps() > 0) {
      return;
    }
    if (Math.min(context.mesh.state().widest().flowBps(), Copies.MAX_RATE_BPS)
        > MUCH_WIDER * stream.rateBps()) {
      close();
    } else {
      context.after(context.answerTime(), () -> watchWidth(stream));
    }
  }

  @Override
  public void onMessage(ReservedStream stream, byte[] payload) {
    context.read(
        payload,
        in -> {
          if (transfer != null) {
            transfer.onMessage(Wire.Step.read(in), in);
          }
        });
  }

  @Override
  public void onEnd(ReservedStream stream, ReservedStream.End end) {
    context.run(
        () -> {
          if (closed || transfer != null || end.reason() != ReservedStream.Reason.REFUSED) {
            close();
          } else if (ask.rateBps() == 0) {
            reserve(Math.min(end.availableBps(), stream.rateBps()) / SHARE);
          } else {
            end(new Verdict(Verdict.Cause.RATE, end.availableBps()));
          }
        });
  }

  private void end(Verdict verdict) {
    context.mesh.send(root, Ports.COPY, Wire.verdict(ask.id(), verdict), outcome -> {});
    close();
  }

  void close() {
    if (!closed) {
      closed = true;
      if (transfer != null) {
        transfer.stopped = true;
        transfer.stream.close();
      }
      CopyContext.release(source);
      CopyContext.release(sink);
      onClosed.accept(this);
    }
  }
}
