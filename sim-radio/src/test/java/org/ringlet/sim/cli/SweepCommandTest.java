package org.ringlet.sim.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.sim.Commands;

class SweepCommandTest {
  @TempDir Path folder;
  private String printed = "";

  private int sweep(String name, String words) {
    Stream<String> given =
        Stream.of(words.split(" "))
            .filter(word -> !word.isEmpty())
            .map(word -> word.replace("@", folder + "/"));
    Commands sweep =
        Commands.line(
            "sim sweep line:3 --set duration=2m --vary loss=0,0.3 --seeds 3 --out",
            Stream.concat(Stream.of(folder.resolve(name)), given).toArray());
    printed = sweep.out() + sweep.err();
    return sweep.status();
  }

  private void assertSays(String text) {
    assertTrue(printed.contains(text), printed);
  }

  @Test
  void mergedShardsGiveTheFilesOfOneSweep() throws IOException {
    assertEquals(0, sweep("whole", ""), printed);
    assertEquals(0, sweep("one", "--shard 1/2"));
    assertSays("This was part 1 of 2");
    assertEquals(0, sweep("two", "--shard 2/2 --jobs 1"));
    assertEquals(2, sweep("merged", "--merge @one"));
    assertSays("3 of 6 runs");
    assertEquals(0, sweep("merged", "--merge @one @two"));
    for (String file : List.of("sweep.csv", "runs.csv", "sweep.svg")) {
      assertEquals(
          Files.readString(folder.resolve("whole/" + file)),
          Files.readString(folder.resolve("merged/" + file)));
    }
    assertEquals(7, Files.readAllLines(folder.resolve("whole/runs.csv")).size());
  }

  @Test
  void itResumesButTrustsNoTornFileNorOtherScenario() throws IOException {
    sweep("s", "--shard 1/3");
    try (Stream<Path> runs = Files.list(folder.resolve("s/runs"))) {
      Files.writeString(runs.findFirst().orElseThrow(), "{\"format\":1,\"fig");
    }
    sweep("s", "");
    assertSays("5 runs simulated now, 1 reused");
    sweep("s", "--set traffic.0.bytes=30");
    assertSays("6 runs simulated now");
  }

  @Test
  void mistakesAreRefusedBeforeAnythingRuns() {
    for (String wrong :
        List.of(
            "--shard 0/2",
            "--shard 3/2",
            "--jobs 0",
            "--vary jitter",
            "--vary los=1",
            "--vary loss=1",
            "--vary radio=wifi,smoke")) {
      assertEquals(2, sweep("s", wrong), wrong);
    }
    assertFalse(Files.exists(folder.resolve("s")));
  }
}
