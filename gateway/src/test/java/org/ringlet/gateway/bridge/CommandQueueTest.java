package org.ringlet.gateway.bridge;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.Samples;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.QueuedCommand;
import org.ringlet.gateway.store.JsonFile;
import org.ringlet.node.api.Address;
import org.ringlet.node.coap.CoapAnswer;

class CommandQueueTest {
  private static final Address SELF = new Address(1);
  private static final Address PEER = new Address(2);
  private static final Address NODE = new Address(5);
  private static final int TIMEOUT_S = 10;
  private static final int LIFE_S = 600;

  private long steadyS;
  private Instant wall = Samples.START;
  private CommandQueue queue = start(SELF, List.of());

  private CommandQueue start(Address gateway, List<QueuedCommand> stored) {
    return new CommandQueue(
        gateway,
        Duration.ofSeconds(TIMEOUT_S),
        stored,
        () -> Duration.ofSeconds(steadyS).toNanos(),
        () -> wall);
  }

  private void pass(int seconds) {
    steadyS += seconds;
    wall = wall.plusSeconds(seconds);
  }

  private QueuedCommand command(String id, String method, String path, boolean atWake) {
    CommandMessage message = new CommandMessage(null, method, path, null, null, null, null);
    return new QueuedCommand(
        1, id, NODE, "pond", SELF, message, wall, wall.plusSeconds(LIFE_S), atWake, null);
  }

  private QueuedCommand put(String id, String output) {
    return command(id, "PUT", "/outputs/" + output, false);
  }

  private void add(QueuedCommand command) {
    queue.onSynced();
    assertTrue(queue.add(command));
  }

  private List<String> replies() {
    queue.expire(each -> false);
    return queue.takeChanges().replies().stream()
        .map(each -> each.answer().id() + " " + each.answer().status())
        .toList();
  }

  private Optional<String> next() {
    return queue.next(QueuedCommand::atWake, node -> true).map(QueuedCommand::id);
  }

  private void answer(String id, String status) {
    queue.onAnswer(NODE, AnswerMessage.unanswered(id, status, false));
  }

  @Test
  void aCommandIsRetriedEverMoreSlowlyAndAtOnceWhenItsNodeReports() {
    add(put("a", "valve"));
    assertEquals(Optional.empty(), next(), "it is not on disk yet");
    assertEquals(List.of("a queued"), replies());
    for (int pauseS : List.of(TIMEOUT_S, 2 * TIMEOUT_S, 4 * TIMEOUT_S)) {
      assertEquals(Optional.of("a"), next());
      answer("a", "unreachable");
      pass(pauseS - 1);
      assertEquals(Optional.empty(), next());
      pass(1);
    }
    assertEquals(Optional.of("a"), next());
    answer("a", "timed_out");
    queue.onReport(NODE);
    assertEquals(Optional.of("a"), next());
    answer("a", "answered");
    assertEquals(List.of("a answered"), replies());
    assertEquals(Set.of(), queue.awaited());
  }

  @Test
  void theNewestForAnOutputWinsAndOthersKeepTheirOrder() {
    add(put("a", "valve"));
    add(put("b", "pump"));
    add(command("c", "put", "outputs/valve/", false));
    assertEquals(List.of("a queued", "b queued", "a overtaken", "c queued"), replies());
    assertEquals(Optional.of("b"), next());
    assertEquals(Optional.empty(), next(), "one at a time");
    answer("b", "answered");
    queue.overtake(Set.of(NODE), CommandMessage.put("/outputs/valve", "0", null));
    assertEquals(List.of("b answered", "c overtaken"), replies());
  }

  @Test
  void oneThatIsWithdrawnUnderWayEndsAsItsAttemptDoes() {
    for (String result : List.of("answered", "unreachable")) {
      QueuedCommand command = put("a", "valve");
      add(command);
      replies();
      assertEquals(Optional.of("a"), next());
      assertTrue(queue.withdraw(command.key()));
      assertEquals(List.of(), queue.takeChanges().owned());
      answer("a", result);
      assertEquals(List.of(result.equals("answered") ? "a answered" : "a withdrawn"), replies());
      assertFalse(queue.withdraw(command.key()));
    }
  }

  @Test
  void aPostThatMayHaveRunIsNotRepeated() {
    add(command("a", "POST", "/dose", false));
    replies();
    assertEquals(Optional.of("a"), next());
    queue.onAnswer(NODE, AnswerMessage.of("a", CoapAnswer.TIMED_OUT));
    assertEquals(List.of("a timed_out"), replies());
  }

  @Test
  void aLeafIsTriedOnlyWhileItIsKeptAwake() {
    add(command("a", "GET", "/info", true));
    replies();
    assertEquals(Set.of(NODE), queue.awaited());
    assertEquals(Optional.empty(), next());
    queue.onKeptAwake(NODE);
    assertEquals(Optional.of("a"), next());
    answer("a", "unreachable");
    pass(LIFE_S / 2);
    assertEquals(Optional.empty(), next());
    queue.onKeptAwake(NODE);
    assertEquals(Optional.of("a"), next());
  }

  @Test
  void settingTheClockChangesNoExpiryButNothingOutlivesARestartInDoubt() {
    add(put("a", "valve"));
    List<QueuedCommand> stored = queue.takeChanges().owned();
    wall = wall.plusSeconds(10 * LIFE_S);
    pass(LIFE_S - 1);
    assertEquals(List.of(), replies());
    pass(1);
    assertEquals(List.of("a expired"), replies());

    for (int offsetS : List.of(-1, 1, LIFE_S + 1)) {
      wall = Samples.START.plusSeconds(offsetS);
      queue = start(SELF, stored);
      queue.onSynced();
      assertEquals(offsetS == 1 ? List.of() : List.of("a expired"), replies());
    }
  }

  @Test
  void anOwnerThatWasAwayLearnsThatAPeerHasRunItsCommand() {
    QueuedCommand command = put("a", "valve");
    queue = start(PEER, List.of());
    queue.onBroker(command.key(), command);
    queue.onSynced();
    assertEquals(Optional.of("a"), next());
    answer("a", "answered");
    QueuedCommand mark = queue.takeChanges().retained().get(0).command();
    assertEquals("answered", mark.ended());

    queue = start(SELF, List.of(command));
    assertEquals(List.of(), queue.takeChanges().retained());
    assertEquals(Optional.empty(), next(), "the broker has not spoken yet");
    queue.onBroker(command.key(), mark);
    queue.onSynced();
    CommandQueue.Changes changes = queue.takeChanges();
    assertEquals(List.of(), changes.owned());
    assertNull(changes.retained().get(0).command());
    assertEquals(Optional.empty(), next());
  }

  @Test
  void aFullQueueStillTakesTheCommandThatReplacesOne() {
    int taken = 0;
    while (queue.add(put("id" + taken, "valve" + taken))) {
      taken++;
    }
    assertEquals(32, taken);
    assertTrue(queue.add(put("newer", "valve0")));
  }

  @Test
  void theFileKeepsCommandsAndSaysWhenItCannot(@TempDir Path folder) throws Exception {
    QueueRunner.Stored commands = new QueueRunner.Stored(1, List.of(put("a/#", "valve")));
    assertTrue(file(folder).save(commands));
    assertEquals(Optional.of(commands), file(folder).load());

    Path path = Files.writeString(folder.resolve("queue"), "{\"v\":1,\"comm");
    JsonFile<QueueRunner.Stored> damaged = file(folder);
    assertEquals(Optional.empty(), damaged.load());
    assertEquals("queue_damaged", damaged.problem().orElseThrow().kind());

    JsonFile<QueueRunner.Stored> unwritable = file(path);
    assertFalse(unwritable.save(commands));
    assertEquals("queue_failing", unwritable.problem().orElseThrow().kind());
  }

  private static JsonFile<QueueRunner.Stored> file(Path folder) {
    return new JsonFile<>(folder, "queue", QueueRunner.Stored.class, "queue", "commands");
  }
}
