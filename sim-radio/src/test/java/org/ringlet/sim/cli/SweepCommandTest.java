package org.ringlet.sim.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.node.cli.Main;

class SweepCommandTest {
  @TempDir Path folder;
  private StringWriter out = new StringWriter();

  private int sweep(String name, String words) {
    out = new StringWriter();
    String line = "sim sweep line:3 --set duration=2m --vary loss=0,0.3 --seeds 3 " + words;
    Stream<String> given =
        Stream.of(line.strip().split(" ")).map(word -> word.replace("@", folder + "/"));
    String[] arguments =
        Stream.concat(given, Stream.of("--out", folder.resolve(name).toString()))
            .toArray(String[]::new);
    return Main.run(new PrintWriter(out), new PrintWriter(out), arguments);
  }

  private void assertSays(String text) {
    assertTrue(out.toString().contains(text), out.toString());
  }

  @Test
  void mergedShardsGiveTheFilesOfOneSweep() throws IOException {
    assertEquals(0, sweep("whole", ""), out.toString());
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
