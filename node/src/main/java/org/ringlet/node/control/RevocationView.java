package org.ringlet.node.control;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.order.Rollout;
import org.ringlet.node.core.trust.KeyStore;

/** Follows a revocation for {@code apply}. */
record RevocationView(CoreAccess core, Naming naming, Request request, Reply reply)
    implements ProgressWatch.View<Rollout.Progress> {
  @Override
  public Optional<Rollout.Progress> poll() {
    return core.get(node -> node.protocols().orders.progress());
  }

  @Override
  public int numberOf(Rollout.Progress progress) {
    return progress.order();
  }

  @Override
  public boolean isOver(Rollout.Progress progress) {
    return missing(progress).isEmpty();
  }

  @Override
  public void show(Rollout.@Nullable Progress before, Rollout.Progress now) throws IOException {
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

  @Override
  public boolean end(Rollout.Progress last) throws IOException {
    List<Address> missing = missing(last);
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
    return missing.isEmpty();
  }

  private static List<Address> missing(Rollout.Progress progress) {
    return progress.nodes().keySet().stream()
        .filter(node -> progress.nodes().get(node) != Rollout.Step.DONE)
        .toList();
  }

  private static List<Address> at(Rollout.Step step, Rollout.Progress progress) {
    return progress.nodes().keySet().stream()
        .filter(node -> progress.nodes().get(node) == step)
        .toList();
  }
}
