package org.ringlet.node.copy;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.trust.Refusals;
import org.ringlet.node.core.wire.WireReader;

/** A node's copy service: it serves the root's asks, and as the root it makes them. */
public final class Copies implements AutoCloseable {
  public static final int MIN_RATE_BPS = 8;
  public static final int MAX_RATE_BPS = 1_000_000_000;

  private static final int MAX_COPIES = 16;
  private static final int MAX_SERVED = 4;

  private final CopyContext context;
  private final Optional<CopyFolder> folder;
  private final AtomicInteger ids;
  private final Map<Integer, Copy> copies = new LinkedHashMap<>();
  private final Map<String, ServedCopy> serving = new LinkedHashMap<>();
  private final List<Mesh.Subscription> subscriptions;

  /**
   * Starts to serve.
   *
   * @param executor runs tasks one at a time, in order and never inside the call; all file I/O
   *     happens there
   * @param firstId must differ from one start to the next
   */
  public Copies(Mesh mesh, Executor executor, Optional<CopyFolder> folder, int firstId) {
    this.context = new CopyContext(mesh, executor);
    this.folder = folder;
    this.ids = new AtomicInteger(firstId);
    subscriptions =
        List.of(
            mesh.listen(
                Ports.COPY, heard -> context.read(heard.payload(), in -> onDatagram(heard, in))),
            mesh.acceptStreams(Ports.COPY, new Arrivals()));
  }

  /** Any thread may call it. The verdict comes once, on the executor. */
  public Copy start(Copy.Request request, Consumer<Verdict> verdict) {
    int id = ids.getAndIncrement();
    Copy copy =
        new Copy(
            context,
            id,
            request,
            result -> {
              copies.remove(id);
              verdict.accept(result);
            });
    context.run(
        () -> {
          if (copies.size() >= MAX_COPIES
              || copies.values().stream()
                  .anyMatch(
                      other ->
                          other.request.node().equals(request.node())
                              && other.request.name().equals(request.name()))) {
            copy.end(Verdict.of(Verdict.Cause.BUSY));
          } else {
            copies.put(id, copy);
            copy.start();
          }
        });
    return copy;
  }

  private Optional<Copy> copy(Address node, int id) {
    return Optional.ofNullable(copies.get(id)).filter(copy -> copy.request.node().equals(node));
  }

  private Optional<Copy> copyOn(ReservedStream stream) {
    return copies.values().stream().filter(copy -> copy.runsOn(stream)).findFirst();
  }

  private void onDatagram(Datagram heard, WireReader in) {
    Address from = heard.source();
    int version = in.u8();
    int kind = in.u8();
    int id = in.i32();
    if (kind == Wire.VERDICT) {
      copy(from, id).ifPresent(copy -> copy.onVerdict(Wire.readVerdict(in)));
    } else if (version != Wire.VERSION || kind > Wire.PUT) {
      refuse(from, id, Verdict.Cause.OTHER_VERSION);
    } else if (folder.isEmpty()) {
      refuse(from, id, Verdict.Cause.OFF);
    } else if (!heard.isProven() && context.mesh.state().isProtected()) {
      Refusals.count(context.mesh, Counter.REFUSED_UNPROTECTED);
      refuse(from, id, Verdict.Cause.FORBIDDEN);
    } else if (!folder.get().allowed().test(from)) {
      Refusals.count(context.mesh, Counter.REFUSED_FORBIDDEN);
      refuse(from, id, Verdict.Cause.FORBIDDEN);
    } else {
      serve(from, Wire.Ask.read(id, kind == Wire.PUT, in), folder.get());
    }
  }

  private void serve(Address from, Wire.Ask ask, CopyFolder within) {
    NodeState state = context.mesh.state();
    if (!from.equals(state.root()) || state.widest().parent().isEmpty()) {
      return; // If the trees are still settling, the root will ask again.
    }
    ServedCopy earlier = serving.get(ask.name());
    if (earlier != null && earlier.ask.equals(ask)) {
      earlier.greet();
    } else if (earlier != null) {
      // The root has restarted. By its next ask, the earlier reservation is free again.
      earlier.close();
    } else if (serving.size() >= MAX_SERVED) {
      refuse(from, ask.id(), Verdict.Cause.BUSY);
    } else {
      ServedCopy served =
          new ServedCopy(context, from, ask, closed -> serving.remove(ask.name(), closed));
      serving.put(ask.name(), served);
      served.start(within);
    }
  }

  private void refuse(Address to, int id, Verdict.Cause cause) {
    context.mesh.send(to, Ports.COPY, Wire.verdict(id, Verdict.of(cause)), outcome -> {});
  }

  @Override
  public void close() {
    subscriptions.forEach(Mesh.Subscription::close);
    context.run(
        () -> {
          List.copyOf(serving.values()).forEach(ServedCopy::close);
          List.copyOf(copies.values()).forEach(copy -> copy.end(Verdict.of(Verdict.Cause.STALLED)));
        });
  }

  private final class Arrivals implements ReservedStream.Handler {
    /** A stream that no copy claims is left over from before a restart. */
    @Override
    public void onOpen(ReservedStream stream) {
      context.after(
          context.answerTime().multipliedBy(4),
          () -> {
            if (copyOn(stream).isEmpty()) {
              stream.close();
            }
          });
    }

    @Override
    public void onMessage(ReservedStream stream, byte[] payload) {
      context.read(
          payload,
          in -> {
            Wire.Step step = Wire.Step.read(in);
            if (step == Wire.Step.HELLO) {
              copy(stream.peer(), in.i32())
                  .ifPresentOrElse(
                      copy -> copy.onHello(stream, Wire.Content.read(in)), stream::close);
            } else {
              copyOn(stream).ifPresent(copy -> copy.onMessage(step, in));
            }
          });
    }

    @Override
    public void onEnd(ReservedStream stream, ReservedStream.End end) {
      context.run(() -> copyOn(stream).ifPresent(Copy::dropStream));
    }
  }
}
