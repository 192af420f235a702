package org.ringlet.gateway.collector;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.CommandKey;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.QueuedCommand;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.base.RecentMap;

/** The commands that wait at the bridges, as the broker shows them, and how the last ones ended. */
public final class QueueView {
  private static final int MAX_ENDED = 256;

  /** A gateway that is gone for good never clears its commands. */
  private static final Duration LINGER = Duration.ofMinutes(1);

  public record Item(
      String id,
      Address address,
      Address gateway,
      CommandMessage command,
      Instant time,
      Instant expires,
      boolean atWake,
      @Nullable AnswerMessage answer) {
    static Item of(QueuedCommand queued, @Nullable AnswerMessage answer) {
      return new Item(
          queued.id(),
          queued.address(),
          queued.gateway(),
          queued.command(),
          queued.time(),
          queued.expires(),
          queued.atWake(),
          answer);
    }
  }

  /** The oldest that waits is first, and the last that has ended. */
  public record Listing(List<Item> waiting, List<Item> ended) {}

  private final Map<CommandKey, QueuedCommand> waiting = new HashMap<>();

  /** By the subject of the answer's topic and the id. A command's topic is cleared before that. */
  private final RecentMap<List<String>, QueuedCommand> unanswered =
      new RecentMap<>(2 * QueuedCommand.MAX_WAITING);

  private final RecentMap<CommandKey, Item> ended = new RecentMap<>(MAX_ENDED);

  synchronized void onConnecting() {
    waiting.clear();
  }

  /** Null if the topic was cleared. */
  synchronized void onBroker(CommandKey key, @Nullable QueuedCommand queued) {
    if (queued == null || queued.ended() != null) {
      waiting.remove(key);
    } else if (waiting.size() < 2 * QueuedCommand.MAX_WAITING) {
      waiting.put(key, queued);
      unanswered.put(List.of(queued.node(), queued.id()), queued);
    }
  }

  synchronized void onAnswer(String subject, String id, AnswerMessage answer) {
    QueuedCommand queued = unanswered.get(List.of(subject, id));
    if (queued != null && !answer.status().equals(AnswerMessage.QUEUED)) {
      unanswered.remove(List.of(subject, id));
      ended.put(queued.key(), Item.of(queued, answer));
    }
  }

  public synchronized Optional<CommandMessage> find(CommandKey key) {
    return Optional.ofNullable(waiting.get(key)).map(QueuedCommand::command);
  }

  /** Those for one node, or for all if that is null. */
  public synchronized Listing list(@Nullable Address node, Instant now) {
    List<Item> last = new ArrayList<>(ended.values());
    last.removeIf(each -> node != null && !each.address.equals(node));
    Collections.reverse(last);
    return new Listing(
        waiting.values().stream()
            .filter(each -> node == null || each.address().equals(node))
            .filter(each -> now.isBefore(each.expires().plus(LINGER)))
            .sorted(Comparator.comparing(QueuedCommand::time))
            .map(each -> Item.of(each, null))
            .toList(),
        last);
  }
}
