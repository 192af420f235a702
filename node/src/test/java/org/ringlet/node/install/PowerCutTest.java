package org.ringlet.node.install;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.ringlet.hal.FileStorage;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.change.InstallStatus.Stage;
import org.ringlet.node.core.crypto.Sha256;

/**
 * Cuts the power before and after each write of a mark, while order 2 replaces order 1. For
 * software, the real launcher's script then chooses what to start.
 */
class PowerCutTest {
  private static final Duration TRIAL = Duration.ofSeconds(1);
  private static final String FILE = "part.jar";

  private static final class PowerCut extends RuntimeException {}

  private enum Ending {
    KEEP,
    FAIL,
    MOVE_AND_KEEP,
    CALL_OFF
  }

  @TempDir Path folder;
  private int stepsLeft;

  private Storage failing(Path directory) {
    Storage card = FileStorage.at(directory);
    return new Storage() {
      @Override
      public byte[] read(String name) throws IOException {
        return card.read(name);
      }

      @Override
      public void append(String name, byte[] bytes) {
        throw new AssertionError("a mark is replaced whole");
      }

      @Override
      public void replace(String name, byte[] bytes) throws IOException {
        step();
        card.replace(name, bytes);
        step();
      }
    };
  }

  private void step() {
    if (stepsLeft-- == 0) {
      throw new PowerCut();
    }
  }

  private String shell(String script, Path state) throws Exception {
    Process process =
        new ProcessBuilder(
                "sh",
                "-euc",
                "lib=$0 RINGLET_SLOTS=$1; " + script,
                folder.resolve("lib").toString(),
                state.toString())
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    // Not to the end, which the watcher of a trial holds open.
    String line = process.inputReader().readLine();
    assertEquals(0, process.waitFor());
    return line;
  }

  /** What a start would run: the number of the order, read from its slot. */
  private String launch(Path state) throws Exception {
    // This shell is gone before a trial ends, so its watcher must signal nobody.
    return shell(
        "kill() { false; }; . ../packaging/choose-slot; cat \"$lib\"/" + FILE + "; echo", state);
  }

  private void install(Slots slots, int number, Ending ending, String base) throws Exception {
    Path slot = slots.prepare(number);
    Files.writeString(slot.resolve(FILE), "");
    step();
    byte[] content = Integer.toString(number).getBytes(StandardCharsets.UTF_8);
    Files.write(slot.resolve(FILE), content);
    Files.writeString(
        slot.resolve("sums"),
        HexFormat.of().formatHex(Sha256.begin().digest(content)) + "  " + FILE + "\n");
    Files.writeString(slot.resolve(Slots.BASE), base);
    if (ending == Ending.MOVE_AND_KEEP || ending == Ending.CALL_OFF) {
      slots.setReady(number, TRIAL);
    }
    slots.offer(number, TRIAL);
    slots.beginTrial();
    switch (ending) {
      case KEEP, MOVE_AND_KEEP -> slots.keep(number);
      case FAIL -> slots.fail("no gateway");
      case CALL_OFF -> {
        slots.fail("not confirmed");
        slots.callOff(number);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void theOldVersionOrTheNewOneStarts(Ending ending) throws Exception {
    boolean software = ending == Ending.KEEP || ending == Ending.FAIL;
    assumeTrue(System.getProperty("os.name").equals("Linux"), "the launcher needs GNU's tools");
    Files.writeString(Files.createDirectory(folder.resolve("lib")).resolve(FILE), "0");
    String base = shell(". ../packaging/choose-slot; echo $base", folder);
    Set<String> seen = new HashSet<>();
    boolean wasCut = true;
    for (int cut = 0; wasCut; cut++) {
      Path state = folder.resolve("state-" + cut);
      Slots slots = new Slots(state.resolve(ChangeKind.SOFTWARE.label()), this::failing);
      stepsLeft = -1;
      install(slots, 1, Ending.KEEP, base);
      stepsLeft = cut;
      try {
        install(slots, 2, ending, base);
        wasCut = false;
      } catch (PowerCut e) {
        wasCut = true;
      }
      stepsLeft = -1;

      // The first starts may be trials, and the power fails in each of those too.
      List<String> started = new ArrayList<>();
      for (int start = 0; start < 3; start++) {
        if (software) {
          started.add(launch(state));
        } else {
          slots.beginTrial();
          started.add(
              Files.readString(slots.slot(Math.max(slots.trying(), slots.kept())).resolve(FILE)));
        }
      }
      boolean kept = slots.outcome(2).filter(end -> end.stage() == Stage.KEPT).isPresent();
      assertTrue(List.of("1", "2").containsAll(started), "cut " + cut + ": " + started);
      assertEquals(kept ? "2" : "1", started.get(2), "cut " + cut);
      seen.add(started.get(2));
    }
    assertEquals(
        ending == Ending.KEEP || ending == Ending.MOVE_AND_KEEP ? Set.of("1", "2") : Set.of("1"),
        seen);
  }
}
