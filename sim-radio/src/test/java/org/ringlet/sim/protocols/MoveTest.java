package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.change.ChangeFile;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.change.Changes;
import org.ringlet.node.core.change.InstallStatus;
import org.ringlet.node.core.change.InstallStatus.Stage;
import org.ringlet.node.core.change.Installer;
import org.ringlet.node.core.change.Move;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.install.Retuning;
import org.ringlet.sim.SharedFiles;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.results.Summary;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;

/** A whole mesh changes its channel. The boards' installers are models, and the rest is real. */
class MoveTest {
  private static final ChangeKind KIND = ChangeKind.SETTINGS;
  private static final int DAY_S = 24 * 3600;
  private static final int OLD = 0;
  private static final int NEW = 1;
  private static final String HOURLY_LEAVES = "[leaves]\nevery = '1h'\nstop = '48h'\nnodes = ";

  private final Map<String, Card> cards = new TreeMap<>();
  private Run run;

  /** As on a board, a start that it has not asked for is on the old channel. */
  private final class Card implements Installer {
    private final Board board;
    private Stage stage = Stage.WAITING;
    private int target = NEW;
    private boolean refuses;
    private boolean restarting;
    private int moves;
    private long movedUs;

    Card(Board board) {
      this.board = board;
    }

    @Override
    public InstallStatus status(ChangeKind kind, int number, byte[] label) {
      if (stage == Stage.WAITING) {
        return refuses ? InstallStatus.refused("no") : InstallStatus.WAITING;
      }
      Duration sleep = Duration.ofHours(board.sleeps() ? 1 : 0);
      Duration trial = Move.trialFor(Pace.of(board.profiles().get(0)), sleep);
      return new InstallStatus(stage, 0, (int) trial.toSeconds(), "");
    }

    @Override
    public void install(ChangeKind kind, int number, byte[] label, byte[] bytes, Duration trial) {
      stage = Stage.READY;
    }

    @Override
    public void keep(ChangeKind kind) {
      stage = Stage.KEPT;
    }

    @Override
    public void move(int number, Duration limit) {
      restartAs(Stage.MOVED);
    }

    @Override
    public void goBack() {
      restartAs(Stage.READY);
    }

    @Override
    public void callOff(int number) {
      stage = Stage.ROLLED_BACK;
    }

    private void restartAs(Stage next) {
      if (!restarting) {
        restarting = true;
        run.simulation.timeline().after(0, () -> restart(next));
      }
    }

    private void restart(Stage next) {
      if (board.isUp()) {
        run.simulation.kill(board);
        stage = next;
        board.setChannel(next == Stage.MOVED ? target : OLD);
        moves += next == Stage.MOVED ? 1 : 0;
        movedUs = next == Stage.MOVED ? run.simulation.nowUs() : movedUs;
        run.simulation.revive(board);
        if (board.sleeps()) {
          Node node = board.node();
          node.finishWake(
              Duration.ofHours(1),
              Duration.ZERO,
              complete -> run.simulation.timeline().after(0, () -> endWake(node, complete)));
        }
      }
      restarting = false;
    }

    /** As the daemon does, which never sleeps under settings that are unproven. */
    private void endWake(Node node, boolean complete) {
      if (board.isUp() && board.node().equals(node)) {
        if (stage == Stage.MOVED && !complete) {
          goBack();
        } else {
          run.simulation.kill(board);
        }
      }
    }

    void onPowerOff() {
      if (stage == Stage.MOVED && !restarting) {
        stage = Stage.READY;
        board.setChannel(OLD);
      }
    }
  }

  private void start(Run started, double formingS) {
    run = started;
    for (Board board : run.simulation.boards()) {
      cards.put(board.name(), new Card(board));
      board.setInstaller(cards.get(board.name()));
    }
    run.simulation.observe(
        new Observer() {
          @Override
          public void onDown(long nowUs, Board board) {
            cards.get(board.name()).onPowerOff();
          }
        });
    run.pass(formingS);
  }

  private void startOnLora(String topology, String gateways, String more) {
    start(
        new Run(
            "topology = '" + topology + "'",
            "radio = 'lora'",
            "gateways = " + gateways,
            more,
            Run.LORA),
        3600);
  }

  private byte[] order(int number, Predicate<Board> isTarget) {
    List<Board> boards = run.simulation.boards();
    List<Integer> targets = addresses(boards.stream().filter(isTarget));
    List<ChangeFile.Content> parts =
        targets.isEmpty() ? List.of() : List.of(new Retuning(868_100_000, 0).pack(targets));
    return run.simulation.owner().signChange(KIND, number, parts, addresses(boards.stream()));
  }

  private static List<Integer> addresses(Stream<Board> boards) {
    return boards.map(board -> board.address().value()).toList();
  }

  private Node coordinator() {
    return run.node(run.simulation.scenario().gateways().get(0));
  }

  private void moveAll() {
    coordinator().apply(order(1, board -> true), false);
  }

  private Changes.Progress progress() {
    return coordinator().protocols().changes.progress(KIND).orElseThrow();
  }

  private boolean isAt(Move.Step step) {
    return progress().move().step() == step;
  }

  /** Returns the seconds that it took. */
  private int await(double limitS, BooleanSupplier condition) {
    int seconds = 0;
    for (; !condition.getAsBoolean(); seconds++) {
      assertTrue(seconds < limitS, () -> progress().toString());
      run.pass(1);
    }
    return seconds;
  }

  private int awaitAll(double limitS, Stage stage) {
    int seconds =
        await(
            limitS,
            () -> progress().nodes().values().stream().allMatch(each -> each.stage() == stage));
    cards.forEach((name, card) -> assertEquals(stage, card.stage, name));
    return seconds;
  }

  @Test
  void aHundredLoraNodesMoveTogetherAndLoseNoReading() {
    String file = System.getProperty("scenario", "air-quarterly");
    Scenario scenario = Scenarios.load(SharedFiles.get("scenarios/air/" + file + ".toml"));
    start(new Run(scenario), 3 * 3600);
    moveAll();
    int readyS = await(30 * DAY_S, () -> isAt(Move.Step.COUNTDOWN));
    int doneS = readyS + awaitAll(30 * DAY_S, Stage.KEPT);
    LongSummaryStatistics movedUs =
        cards.values().stream().mapToLong(card -> card.movedUs).summaryStatistics();
    Summary summary = run.pass(Math.max(0, 21 * 3600 - doneS)).tally.summary(0);
    System.out.printf(
        "ready after %d min, kept after %d min, switched within %d s; %s%n",
        readyS / 60,
        doneS / 60,
        (movedUs.getMax() - movedUs.getMin()) / Pace.SECOND_US,
        summary.traffic().get("reading"));
    // The other scenarios are run for their figures.
    if (file.equals("air-quarterly")) {
      assertTrue(movedUs.getMax() - movedUs.getMin() < 10 * Pace.MINUTE_US);
      assertTrue(doneS < 2 * 3600);
    }
    assertEquals(1, summary.traffic().get("reading").share());
    assertTrue(summary.worstDutyCycle() <= 0.1);
  }

  @Test
  void allGoBackWithinTwoMinutesIfOneIsNotHeard() {
    start(Run.ideal("grid:3x3"), 60);
    cards.get("8").target = NEW + 1;
    moveAll();
    await(30, () -> isAt(Move.Step.COUNTDOWN));
    awaitAll(120, Stage.ROLLED_BACK);
    assertEquals(List.of(run.board(8).address()), progress().move().unheard());
  }

  @Test
  void nobodyMovesWhileOneIsNotReadyOrOnceOneHasRefused() {
    start(Run.ideal("line:4"), 60);
    run.simulation.kill(run.board(3));
    moveAll();
    run.pass(1800);
    assertTrue(isAt(Move.Step.NONE));
    cards.get("3").refuses = true;
    run.simulation.revive(run.board(3));
    await(120, () -> cards.get("2").stage == Stage.ROLLED_BACK);
    assertEquals(0, cards.values().stream().mapToInt(card -> card.moves).sum());
  }

  @Test
  void aGatewayMovesWithoutSomeNodesOnlyIfForced() {
    start(Run.ideal("line:3"), 60);
    run.node(0).apply(order(1, board -> board.index() < 2), false);
    await(30, () -> isAt(Move.Step.CALLED_OFF));
    assertEquals(List.of(run.board(2).address()), progress().move().leftOut());
    run.pass(30);
    cards.values().forEach(card -> card.stage = Stage.WAITING);
    run.node(0).apply(order(2, board -> board.index() < 2), true);
    await(120, () -> cards.get("1").stage == Stage.KEPT);
  }

  @Test
  void nodesThatMissTheConfirmationFindTheMeshAndNoOrderOvertakesThem() {
    startOnLora("line:6", "['0', '4']", "");
    moveAll();
    await(6 * 3600, () -> isAt(Move.Step.CONFIRMED));
    // The second gateway and its neighbours form a mesh of their own on the old channel.
    List.of(3, 4, 5).forEach(name -> run.simulation.kill(run.board(name)));
    run.pass(3600);
    assertThrows(
        IllegalArgumentException.class, () -> run.node(0).apply(order(2, board -> false), false));
    List.of(3, 4, 5).forEach(name -> run.simulation.revive(run.board(name)));
    awaitAll(12 * 3600, Stage.KEPT);
  }

  @Test
  void leavesAreHeardOnTheNewChannelBeforeItIsFinal() {
    startOnLora("grid:4x2", "['0']", HOURLY_LEAVES + "['3', '7']");
    moveAll();
    await(12 * 3600, () -> isAt(Move.Step.CONFIRMED));
    assertTrue(cards.get("3").moves > 0 && cards.get("7").moves > 0);
    awaitAll(6 * 3600, Stage.KEPT);
  }

  @Test
  void aWithdrawalDuringTheCountdownMovesNobody() {
    startOnLora("line:4", "['0']", "");
    moveAll();
    await(3600, () -> isAt(Move.Step.COUNTDOWN));
    run.pass(60).node(0).apply(order(2, board -> false), false);
    run.pass(3 * 3600);
    assertEquals(0, cards.values().stream().mapToInt(card -> card.moves).sum());
  }

  @Test
  void aWithdrawalDuringTheTrialBringsAllBackSoon() {
    startOnLora("line:4", "['0']", "");
    cards.get("3").target = NEW + 1;
    moveAll();
    await(2 * 3600, () -> progress().nodes().get(run.board(2).address()).stage() == Stage.MOVED);
    run.node(0).apply(order(2, board -> false), false);
    run.pass(900);
    for (String name : List.of("0", "1", "2")) {
      assertEquals(Stage.READY, cards.get(name).stage, name);
    }
  }

  @Test
  void aRelayCannotMakeUpAStep() {
    start(Run.ideal("line:4"), 60);
    run.simulation.kill(run.board(3));
    Link link = run.node(2).protocols().link;
    Link.Handler honest = link.handlerOf(Kind.CHANGE);
    int notice = 1;
    link.handle(
        Kind.CHANGE,
        (from, flags, in, tag) -> {
          byte[] body = in.rest();
          if (flags == notice) {
            body[body.length - 1] = (byte) Move.Step.CONFIRMED.ordinal();
            body = Arrays.copyOf(body, body.length + 18);
          }
          honest.onMessage(from, flags, new WireReader(body), tag);
        });
    moveAll();
    run.pass(600);
    assertEquals(Stage.READY, cards.get("2").stage);
    assertEquals(0, cards.get("2").moves);
    assertTrue(run.count(2, "refused_forged") > 0);
  }

  @Test
  void whereverThePowerFailsAllEndOnOneChannel() {
    long first = Long.getLong("seed", 1);
    for (long seed = first; seed < first + Integer.getInteger("runs", 6); seed++) {
      System.out.println("seed " + seed);
      SplittableRandom random = new SplittableRandom(seed);
      cards.clear();
      start(new Run("topology = 'grid:3x3'", "radio = 'ideal'", "gateways = ['0', '8']"), 60);
      moveAll();
      for (int cuts = random.nextInt(1, 8); cuts > 0; cuts--) {
        Board board = run.board(random.nextInt(cards.size()));
        run.pass(random.nextDouble(12)).simulation.kill(board);
        run.pass(random.nextDouble(cuts == 1 ? 200 : 5)).simulation.revive(board);
      }
      await(3600, () -> isAt(Move.Step.CONFIRMED) || isAt(Move.Step.CALLED_OFF));
      Stage end = isAt(Move.Step.CONFIRMED) ? Stage.KEPT : Stage.ROLLED_BACK;
      System.out.println(end + " after " + awaitAll(3600, end) + " s more");
    }
  }
}
