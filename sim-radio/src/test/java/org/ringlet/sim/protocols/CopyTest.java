package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.copy.Copies;
import org.ringlet.node.copy.Copy;
import org.ringlet.node.copy.CopyFolder;
import org.ringlet.node.copy.Verdict;
import org.ringlet.node.copy.Verdict.Cause;

/** From s to the gateway g: one hop at LoRa's rate, or three at Wi-Fi's by either of two relays. */
class CopyTest {
  private static final int MEGABYTE = 1_000_000;

  @TempDir Path directory;
  private final Map<String, Copies> services = new HashMap<>();
  private final List<Verdict> verdicts = new ArrayList<>();
  private Path folder;
  private Path local;
  private Path remote;
  private Run run;
  private int boots;

  @BeforeEach
  void start() throws IOException {
    folder = Files.createDirectory(directory.resolve("s"));
    local = directory.resolve("local");
    remote = folder.resolve("log");
    run =
        new Run(
            "radio = 'ideal'",
            "gateways = ['g']",
            "[topology]",
            "links = [{from = 's', to = 'g', rate = 5000}, {from = 's', to = 'a', pdr = 0.9},",
            "  {from = 'a', to = 'b', rate = 900000}, {from = 'b', to = 'g'},",
            "  {from = 'a', to = 'c', rate = 400000}, {from = 'c', to = 'g'}]");
    run.simulation.onBoot(
        board -> {
          Mesh mesh = board.node();
          Optional<CopyFolder> served =
              Optional.of(new CopyFolder(folder, MEGABYTE, anyone -> true))
                  .filter(unused -> board.name().equals("s"));
          services.put(
              board.name(),
              new Copies(mesh, task -> mesh.schedule(Duration.ZERO, task), served, 1000 * boots++));
        });
    run.pass(60);
  }

  private byte[] write(Path file, int bytes) throws IOException {
    byte[] content = new byte[bytes];
    new Random(run.simulation.scenario().seed() + bytes).nextBytes(content);
    Files.write(file, content);
    return content;
  }

  private Copy begin(String at, String node, boolean put, String name, int rateBps) {
    return services
        .get(at)
        .start(
            new Copy.Request(run.board(node).address(), put, name, local, rateBps, Duration.ZERO),
            verdicts::add);
  }

  private Copy begin(boolean put) {
    return begin("g", "s", put, "log", 0);
  }

  private void untilHalf(Copy copy) {
    run.until(0.1, () -> copy.progress().doneBytes() > MEGABYTE / 2);
  }

  private Verdict verdict() {
    run.until(0.1, () -> !verdicts.isEmpty());
    return verdicts.remove(0);
  }

  private Cause attempt(boolean put, String name) {
    begin("g", "s", put, name, 0);
    return verdict().cause();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aMegabyteTakesTheWidePathSurvivesItsRelayAndLetsReadingsPass(boolean put)
      throws IOException {
    byte[] content = write(put ? local : remote, MEGABYTE);
    List<Duration> ages = new ArrayList<>();
    run.node("g").listenForReadings(Run.PORT, reading -> ages.add(reading.age()));
    long startUs = run.simulation.nowUs();
    for (int second = 1; second <= 30; second++) {
      run.node("a")
          .schedule(
              Duration.ofSeconds(second),
              () -> run.node("a").submitReading(Run.PORT, new byte[20]));
    }
    untilHalf(begin(put));
    assertTrue(run.reservedBps("b") > 0 && ages.size() > 5, ages::toString);
    assertTrue(ages.stream().allMatch(age -> age.toSeconds() < 1), ages::toString);
    assertFalse(Files.exists(put ? remote : local));
    run.simulation.kill(run.board("b"));

    assertEquals(Cause.DONE, verdict().cause());
    long seconds = (run.simulation.nowUs() - startUs) / Run.SECOND_US;
    System.out.println("copied in " + seconds + " s");
    assertTrue(seconds < 200, "the slow link would take 1,600 s, and this took " + seconds);
    assertArrayEquals(content, Files.readAllBytes(put ? remote : local));
    run.pass(5);
    assertEquals(30, ages.size());
    assertEquals(0, run.reservedBps("g") + run.reservedBps("a"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"get s", "get g", "put s", "put g"})
  void aCopyResumesAfterEitherEndReboots(String words) throws IOException {
    boolean put = words.startsWith("put");
    byte[] content = write(put ? local : remote, MEGABYTE);
    untilHalf(begin(put));
    run.reboot(words.substring(4), 3);
    run.frames.clear();
    if (words.endsWith("g")) {
      begin(put);
    }

    assertEquals(Cause.DONE, verdict().cause());
    assertArrayEquals(content, Files.readAllBytes(put ? remote : local));
    long relayed =
        run.frames.stream()
            .filter(sent -> sent.board().name().matches("b|c"))
            .mapToLong(sent -> sent.frame().length)
            .sum();
    assertTrue(relayed < 0.7 * MEGABYTE, relayed + " bytes were sent after the reboot");
  }

  @Test
  void theRemainsOfAnotherFileDoNotSpoilACopy() throws IOException {
    write(remote, MEGABYTE);
    Copy first = begin(false);
    untilHalf(first);
    first.cancel();
    assertEquals(Cause.STALLED, verdict().cause());
    byte[] other = write(remote, 600_000);
    assertEquals(Cause.DONE, attempt(false, "log"));
    assertArrayEquals(other, Files.readAllBytes(local));
  }

  @Test
  void aFileThatChangesUnderACopyNeverReplacesTheTarget() throws IOException {
    write(remote, 100_000);
    Files.writeString(local, "old");
    Copy copy = begin(false);
    run.until(0.1, () -> copy.progress().doneBytes() > 0);
    write(remote, 100_001);
    assertEquals(Cause.CHECKSUM, verdict().cause());
    assertEquals("old", Files.readString(local));
  }

  @Test
  void noNameLeadsOutOfTheFolder() throws IOException {
    Path secret = Files.writeString(directory.resolve("secret"), "secret");
    Files.writeString(local, "local");
    Files.createSymbolicLink(folder.resolve("link"), secret);
    Files.createSymbolicLink(folder.resolve("up"), directory);
    Files.createDirectory(folder.resolve("sub"));
    for (String name :
        List.of(
            "../secret",
            "sub/../../secret",
            secret.toString(),
            "link",
            "up/secret",
            "sub",
            "",
            "a\0")) {
      assertEquals(Cause.BAD_NAME, attempt(false, name), name);
      assertEquals(Cause.BAD_NAME, attempt(true, name), name);
    }
    Files.createSymbolicLink(folder.resolve("sub/.new.ringlet-part1"), secret);
    assertEquals(Cause.DONE, attempt(true, "sub/new"));
    assertEquals("local", Files.readString(folder.resolve("sub/new")));
    assertEquals("secret", Files.readString(secret));
  }

  @Test
  void eachRefusalNamesItsCause() throws IOException {
    assertEquals(Cause.NO_FILE, attempt(false, "log"));
    write(remote, MEGABYTE + 1);
    write(local, MEGABYTE + 1);
    assertEquals(Cause.TOO_LARGE, attempt(false, "log"));
    assertEquals(Cause.TOO_LARGE, attempt(true, "log"));
    write(remote, 10);
    begin("g", "s", false, "log", 5_000_000);
    Verdict refusal = verdict();
    assertEquals(new Verdict(Cause.RATE, run.node("s").state().widest().flowBps()), refusal);
    begin("g", "a", false, "log", 0);
    assertEquals(Cause.OFF, verdict().cause());
    begin("a", "s", false, "log", 0);
    assertEquals(Cause.NOT_ROOT, verdict().cause());
    run.simulation.kill(run.board("s"));
    run.pass(300);
    assertEquals(Cause.UNREACHABLE, attempt(false, "log"));
  }

  @Test
  void theSlowLinkServesWhenItIsTheOnlyOne() throws IOException {
    run.simulation.kill(run.board("a"));
    run.pass(300);
    byte[] content = write(remote, 20_000);
    Copy copy = begin(false);
    assertEquals(Cause.DONE, verdict().cause());
    assertEquals(2500, copy.progress().rateBps());
    assertArrayEquals(content, Files.readAllBytes(local));
  }
}
