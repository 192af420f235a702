package org.ringlet.node.control;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.change.Changes;
import org.ringlet.node.core.change.InstallStatus;
import org.ringlet.node.core.change.InstallStatus.Stage;
import org.ringlet.node.core.change.Move;
import org.ringlet.node.text.Spelling;

/** Follows an order of settings or software for {@code apply}. */
record ChangeView(CoreAccess core, Naming naming, Request request, Reply reply, ChangeKind kind)
    implements ProgressWatch.View<Changes.Progress> {
  @Override
  public Optional<Changes.Progress> poll() {
    return core.get(node -> node.protocols().changes.progress(kind));
  }

  @Override
  public int numberOf(Changes.Progress progress) {
    return progress.number();
  }

  @Override
  public boolean isOver(Changes.Progress progress) {
    return progress.nodes().values().stream().allMatch(each -> each.stage().isFinal());
  }

  @Override
  public void show(Changes.@Nullable Progress before, Changes.Progress now) throws IOException {
    if (before == null && !now.nodes().isEmpty()) {
      reply.line(
          "Order %d of %s takes %,d bytes to %s. It goes on if you stop this command."
              .formatted(
                  now.number(),
                  now.kind().label(),
                  now.bytes(),
                  Spelling.count(now.nodes().size(), "node")));
      Pace pace = core.get(node -> node.protocols().context.meshPace());
      if (pace.isSlow()) {
        reply.line(
            "Each link that carries all of it takes about %d s of airtime, in %d minutes or more."
                .formatted(
                    Changes.airtimeUs(now.bytes(), pace) / Pace.SECOND_US,
                    Math.max(1, Changes.leastTimeUs(now.bytes(), pace) / Pace.MINUTE_US)));
      }
    }
    for (Map.Entry<Address, InstallStatus> node : now.nodes().entrySet()) {
      if (!node.getValue()
          .equals(before == null ? InstallStatus.WAITING : before.nodes().get(node.getKey()))) {
        reply.line("  " + naming.text(node.getKey()) + ": " + describe(node.getValue()));
      }
    }
    if (now.move().step() != (before == null ? Move.Step.NONE : before.move().step())) {
      reply.line(now.move().describe(naming::list));
    }
  }

  private static String describe(InstallStatus status) {
    String reason = Spelling.printable(status.reason());
    return switch (status.stage()) {
      case WAITING -> "waiting";
      case FETCHING -> "has " + status.percent() + "%";
      case READY -> "ready to change its channel";
      case MOVED -> "heard on the new channel";
      case ON_TRIAL -> "runs it on trial";
      case REFUSED -> "refused: " + reason;
      case ROLLED_BACK -> "rolled back: " + reason;
      case KEPT -> "done";
    };
  }

  @Override
  public boolean end(Changes.Progress last) throws IOException {
    String failed = names(last, stage -> stage.isFinal() && stage != Stage.KEPT);
    String pending = names(last, stage -> !stage.isFinal());
    boolean done = failed.isEmpty() && pending.isEmpty();
    if (request.json()) {
      List<Object> nodes = new ArrayList<>();
      last.nodes()
          .forEach(
              (address, status) -> {
                Map<String, Object> node = naming.json(address);
                node.put(
                    "step",
                    status.stage() == Stage.KEPT
                        ? "done"
                        : status.stage().name().toLowerCase(Locale.ROOT));
                node.put("reason", status.reason());
                nodes.add(node);
              });
      reply.json(
          new TreeMap<>(
              Map.of(
                  "order",
                  last.number(),
                  "kind",
                  last.kind().label(),
                  "move",
                  last.move().step().name().toLowerCase(Locale.ROOT),
                  "done",
                  done,
                  "nodes",
                  nodes)));
    } else if (last.nodes().isEmpty()) {
      reply.line(
          "The order before is withdrawn. Nodes that are trying it will go back, and those that have kept it stay as they are.");
    } else if (done) {
      reply.line(
          last.nodes().size() == 1
              ? "The node has confirmed."
              : "All " + last.nodes().size() + " nodes have confirmed.");
    } else {
      if (!failed.isEmpty()) {
        reply.error("these run as they did before: " + failed);
      }
      if (last.move().step() == Move.Step.NONE && !names(last, Stage.READY::equals).isEmpty()) {
        reply.error(
            "no node changes its channel until these are ready too: "
                + names(last, stage -> !stage.isFinal() && stage != Stage.READY)
                + ". The order goes on; apply it again to watch.");
      } else if (!pending.isEmpty()) {
        reply.error(
            "not confirmed yet: " + pending + ". The order goes on; apply it again to watch.");
      }
    }
    return done;
  }

  private String names(Changes.Progress progress, Predicate<Stage> test) {
    return naming.list(
        progress.nodes().entrySet().stream()
            .filter(node -> test.test(node.getValue().stage()))
            .map(Map.Entry::getKey)
            .toList());
  }
}
