package org.ringlet.node.control;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.core.order.Rollout;
import org.ringlet.node.core.trust.KeyStore;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TextFile;

/** The answer to {@code apply}. The order goes on if the client leaves. */
record OrderView(CoreAccess core, Naming naming, Request request, Reply reply) {
  private static final long POLL_MS = 200;

  /** Returns whether every node has confirmed. */
  boolean apply(DataInputStream in) throws IOException, InterruptedException {
    boolean force = in.readBoolean();
    int length = in.readInt();
    if (length < 0 || length > OrderFile.MAX_BYTES) {
      throw new BadInputException("this is too large for an order");
    }
    byte[] file = in.readNBytes(length);
    Optional<RuntimeException> refusal = core.get(node -> tryToApply(node, file, force));
    if (refusal.isPresent()) {
      if (refusal.get() instanceof UncheckedIOException failure) {
        reply.error(
            "the gateway cannot store the order: "
                + TextFile.reason(Objects.requireNonNull(failure.getCause())));
        return false;
      }
      throw new BadInputException(request.target() + ": " + refusal.get().getMessage());
    }
    Optional<ChangeKind> kind = ChangeKind.ofFile(file);
    return kind.isPresent()
        ? new ChangeView(core, naming, request, reply).follow(kind.get())
        : follow();
  }

  private static Optional<RuntimeException> tryToApply(Node node, byte[] file, boolean force) {
    try {
      node.apply(file, force);
      return Optional.empty();
    } catch (IllegalArgumentException | UncheckedIOException e) {
      return Optional.of(e);
    }
  }

  private boolean follow() throws IOException, InterruptedException {
    long startNs = System.nanoTime();
    Rollout.Progress shown = null;
    while (true) {
      Rollout.Progress now = core.get(node -> node.protocols().orders.progress()).orElse(null);
      if (now == null || (shown != null && now.order() != shown.order())) {
        reply.error("a later order has taken this one's place");
        return false;
      }
      if (!request.json()) {
        show(shown, now);
      }
      shown = now;
      List<Address> missing =
          now.nodes().keySet().stream()
              .filter(node -> now.nodes().get(node) != Rollout.Step.DONE)
              .toList();
      long elapsedMs = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNs);
      if (missing.isEmpty() || (request.timeoutMs() > 0 && elapsedMs >= request.timeoutMs())) {
        end(now, missing);
        return missing.isEmpty();
      }
      reply.requireClient();
      Thread.sleep(POLL_MS);
    }
  }

  private void show(Rollout.@Nullable Progress before, Rollout.Progress now) throws IOException {
    if (before == null) {
      reply.line(
          "Order %d goes to %d nodes. It goes on if you stop this command."
              .formatted(now.order(), now.nodes().size()));
      if (!now.blockers().isEmpty()) {
        reply.line(
            "These have not shown an identity yet: %s. Unless each confirms, the old key stays; --force cuts them off instead."
                .formatted(naming.list(now.blockers())));
      }
    }
    for (Map.Entry<Address, Rollout.Step> node : now.nodes().entrySet()) {
      if (node.getValue()
          != (before == null ? Rollout.Step.WAITING : before.nodes().get(node.getKey()))) {
        String step = node.getValue() == Rollout.Step.DONE ? "done" : "has the new key";
        reply.line("  " + naming.text(node.getKey()) + ": " + step);
      }
    }
    if (now.phase() != KeyStore.Phase.ADDED
        && (before == null || before.phase() == KeyStore.Phase.ADDED)) {
      List<Address> behind = at(Rollout.Step.WAITING, now);
      reply.line(
          "The mesh switches to the new key."
              + (behind.isEmpty()
                  ? ""
                  : " These get it, if they have an identity, when they are next heard: "
                      + naming.list(behind)
                      + "."));
    }
  }

  private void end(Rollout.Progress last, List<Address> missing) throws IOException {
    if (request.json()) {
      List<Object> nodes = new ArrayList<>();
      last.nodes()
          .forEach(
              (address, step) -> {
                Map<String, Object> node = naming.json(address);
                node.put("step", step.name().toLowerCase(Locale.ROOT));
                nodes.add(node);
              });
      reply.json(
          new TreeMap<>(Map.of("order", last.order(), "done", missing.isEmpty(), "nodes", nodes)));
    } else if (missing.isEmpty()) {
      reply.line(
          "All " + last.nodes().size() + " nodes have confirmed. The old key opens nothing new.");
    } else {
      List<Address> waiting = at(Rollout.Step.WAITING, last);
      reply.error(
          (waiting.isEmpty()
                  ? "still to retire the old key: " + naming.list(missing)
                  : "still without the new key: " + naming.list(waiting))
              + ". The order goes on; apply it again to watch. A node that was never installed stays on this list until it is revoked.");
    }
  }

  private static List<Address> at(Rollout.Step step, Rollout.Progress progress) {
    return progress.nodes().keySet().stream()
        .filter(node -> progress.nodes().get(node) == step)
        .toList();
  }
}
