package org.ringlet.node.core.change;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.change.InstallStatus.Stage;
import org.ringlet.node.core.trust.Trust;

/**
 * The coordinator's side of a {@link Move}. It counts down once every node is ready, and confirms
 * once it has heard every node on the new channel. Otherwise it calls the move off.
 */
final class MoveCoordinator {
  private final Context context;
  private final Trust trust;
  private final BiConsumer<Change, Move.Signal> announce;
  private final Timers.Timer timer;
  private @Nullable Change change;

  MoveCoordinator(Context context, Trust trust, BiConsumer<Change, Move.Signal> announce) {
    this.context = context;
    this.trust = trust;
    this.announce = announce;
    this.timer = context.timers.create(this::review);
  }

  /** The order of settings is new, or a node's status with it. */
  void onNews(Change latest) {
    if (latest.notice.kind() == ChangeKind.SETTINGS && context.gateway) {
      change = latest;
      timer.within(0);
    }
  }

  private void review() {
    if (change == null
        || change.coordinator() != context.address
        || change.move.tokens.length == 0) {
      return;
    }
    Map<Integer, InstallStatus> nodes = new LinkedHashMap<>(change.statuses);
    nodes.keySet().removeIf(trust.keys()::isRevoked);
    if (change.move.step() == Move.Step.NONE) {
      gather(change, nodes);
    } else if (change.move.step() == Move.Step.COUNTDOWN) {
      judge(change, nodes);
    }
  }

  private void gather(Change order, Map<Integer, InstallStatus> nodes) {
    List<Integer> movers = at(nodes, stage -> stage == Stage.READY || stage == Stage.MOVED);
    if (movers.isEmpty()) {
      return;
    }
    // A node that moves without its gateway is not heard. A gateway would not miss those it leaves.
    boolean strands =
        !order.move.leftOut.isEmpty() && movers.stream().anyMatch(Addresses::isOfGateway);
    if (strands || !at(nodes, stage -> stage.isFinal() && stage != Stage.KEPT).isEmpty()) {
      order.move.leftOut = strands ? order.move.leftOut : List.of();
      end(order, Move.Step.CALLED_OFF);
    } else if (movers.size() + at(nodes, Stage::isFinal).size() == nodes.size()) {
      order.move.leftOut = List.of();
      int countdownS = (int) (Move.spreadUs(context.meshPace()) / Pace.SECOND_US);
      int trialS = nodes.values().stream().mapToInt(InstallStatus::trialS).max().orElseThrow();
      announce.accept(order, order.move.reveal(Move.Step.COUNTDOWN, countdownS, trialS));
      timer.within(0);
    }
  }

  /** Each node has its own time, so a leaf's long sleep does not prolong the others' failure. */
  private void judge(Change order, Map<Integer, InstallStatus> nodes) {
    List<Integer> unheard = at(nodes, stage -> stage != Stage.MOVED && stage != Stage.KEPT);
    if (unheard.isEmpty()) {
      end(order, Move.Step.CONFIRMED);
      return;
    }
    List<Integer> late = new ArrayList<>();
    for (int node : unheard) {
      long ownUs = Objects.requireNonNull(nodes.get(node)).trialS() * Pace.SECOND_US;
      long dueUs = order.move.switchUs() + (ownUs > 0 ? ownUs : order.move.trialUs());
      if (context.nowUs() < dueUs) {
        timer.within(dueUs - context.nowUs());
      } else if (late.size() < Change.MAX_LISTED) {
        late.add(node);
      }
    }
    if (!late.isEmpty()) {
      order.move.unheard = late;
      end(order, Move.Step.CALLED_OFF);
    }
  }

  private void end(Change order, Move.Step step) {
    announce.accept(order, order.move.reveal(step, 0, 0));
  }

  private static List<Integer> at(Map<Integer, InstallStatus> nodes, Predicate<Stage> test) {
    return nodes.entrySet().stream()
        .filter(node -> test.test(node.getValue().stage()))
        .map(Map.Entry::getKey)
        .toList();
  }
}
