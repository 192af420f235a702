package org.ringlet.node.daemon;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.node.daemon.Desk.assertHas;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;
import org.ringlet.hal.Shell;
import org.ringlet.node.cli.Main;

/**
 * Six daemons, each in a network namespace, with a veth pair for each line:
 *
 * <pre>
 * src - in - north - out - gw
 *         \- south -/
 * </pre>
 */
class NamespaceMeshIT {
  private static final List<String> NODES = List.of("src", "in", "north", "south", "out", "gw");
  private static final List<String> LINKS =
      List.of("src in", "in north", "in south", "north out", "south out", "out gw");

  private final String prefix = "ringlet-mesh" + ProcessHandle.current().pid() + "-";
  private final List<String> namespaces = new ArrayList<>();
  private final Map<String, Process> processes = new HashMap<>();

  @TempDir Path directory;
  private Desk desk;

  @AfterEach
  void removeTheNetwork() throws Exception {
    for (Process process : processes.values()) {
      process.destroyForcibly().waitFor();
    }
    for (String namespace : namespaces) {
      ip("netns delete " + namespace);
    }
  }

  @Test
  void aPingFlowSurvivesTheDeathAndReturnOfItsRelay() throws Exception {
    wire();
    for (String node : NODES) {
      startNode(node);
    }
    awaitNeighbours("in", 3);
    awaitNeighbours("out", 3);
    Await.until("a route", () -> trace().contains("over 4 hops"));
    launch("ping", "src", "ping", "gw", "--count", "100000", "--interval", "100ms");
    awaitAnswers();

    String relay = trace().contains("north") ? "north" : "south";
    String spare = relay.equals("north") ? "south" : "north";
    kill(relay);
    awaitAnswers();
    Await.until("the way round", () -> trace().contains(spare));

    startNode(relay);
    awaitNeighbours(relay, 2);
    awaitAnswers();
    kill(spare);
    awaitAnswers();
    Await.until("the way through the restarted relay", () -> trace().contains(relay));
    List<String> pings = Files.readAllLines(log("ping"));
    System.out.printf("%d of %d pings were answered%n", answers(), pings.size());
    assertTrue(answers() >= 0.9 * pings.size(), pings::toString);

    processes.get("ping").destroyForcibly().waitFor();
    kill("gw");
    Await.until("the broken hop", () -> trace().matches("(?s).*out \\S+ +-> +gw \\S+ +BROKEN.*"));

    Process source = processes.get("src");
    source.destroy();
    assertTrue(source.waitFor(Await.DEADLINE_S, TimeUnit.SECONDS));
    assertEquals(0, source.exitValue());
    assertHas(Files.readString(log("src")), "has stopped");
  }

  private void wire() throws Exception {
    desk = new Desk(directory, "--radio udp --gateway gw --node src,in,north,south,out");
    for (String node : NODES) {
      ip("netns add " + prefix + node);
      namespaces.add(prefix + node);
      String provisioned = Files.readString(desk.config(node));
      Files.writeString(
          desk.config(node), provisioned.substring(0, provisioned.indexOf("[[radio]]")));
    }
    for (String link : LINKS) {
      String[] ends = link.split(" ", -1);
      ip(
          "-n %s link add to-%s type veth peer name to-%s netns %s"
              .formatted(prefix + ends[0], ends[1], ends[0], prefix + ends[1]));
      for (int i = 0; i < 2; i++) {
        ip("-n %s link set to-%s up".formatted(prefix + ends[i], ends[1 - i]));
        desk.append(ends[i], "[[radio]]\ntype = 'udp'\ninterface = 'to-" + ends[1 - i] + "'\n");
      }
    }
  }

  private void startNode(String node) throws IOException {
    launch(node, node, "node", "--wait-for-radio");
  }

  private void launch(String name, String node, String... words) throws IOException {
    List<String> command = new ArrayList<>(List.of("ip", "netns", "exec", prefix + node));
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("@../packaging/node.jvm", "-cp", System.getProperty("java.class.path")));
    command.add(Main.class.getName());
    command.addAll(List.of(words));
    command.addAll(List.of("--config", desk.config(node).toString()));
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    processes.put(name, builder.redirectOutput(log(name).toFile()).start());
  }

  /** {@code ip netns exec} has become the JVM, so it is the node that gets signal 9. */
  private void kill(String node) throws InterruptedException {
    assertEquals(128 + 9, processes.get(node).destroyForcibly().waitFor());
  }

  private Path log(String name) {
    return directory.resolve(name + ".log");
  }

  private String trace() {
    return desk.ask("src", "trace gw").out();
  }

  private void awaitNeighbours(String node, int count) throws Exception {
    Await.until(
        "the neighbours of " + node,
        () -> desk.ask(node, "status --json").out().contains("\"neighbours\":" + count));
  }

  private long answers() throws IOException {
    return Files.readAllLines(log("ping")).stream().filter(l -> l.contains("answered in")).count();
  }

  private void awaitAnswers() throws Exception {
    long before = answers();
    Await.until("more answers", () -> answers() >= before + 30);
  }

  private static void ip(String arguments) throws Exception {
    Shell.run("ip " + arguments);
  }
}
