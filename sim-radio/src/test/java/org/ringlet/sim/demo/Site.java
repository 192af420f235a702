package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.ringlet.node.cli.Main;

/**
 * The machines of one test, and the network that is provisioned for them. They share one network
 * namespace with nothing but loopback, so desk radios reach each other and ports are never taken.
 */
final class Site implements AutoCloseable {
  static final Path PROJECT = Path.of("..").toAbsolutePath().normalize();

  final Programs programs;

  /** What {@code packaging/test/make-roots} made. */
  final Path roots = folderNamedBy("RINGLET_ROOTS_DIR");

  private final Path folder;
  private final Path network;
  private final List<Machine> machines = new ArrayList<>();

  Site(Path folder) throws Exception {
    this.folder = folder;
    programs = new Programs(folder);
    Programs.Running holder =
        programs.start("unshare", "--net", "sh", "-c", "ip link set lo up && echo up && exec cat");
    holder.await("(?m)^up$");
    network = Path.of("/proc/" + holder.process().pid() + "/ns/net");
  }

  /** Without the variable the test is skipped, except in CI. */
  static Path folderNamedBy(String variable) {
    String value = System.getenv(variable);
    assertFalse(value == null && "true".equals(System.getenv("CI")), "CI must set " + variable);
    assumeTrue(value != null, variable + " is not set; see .ci/run");
    return Path.of(value);
  }

  /** The newest file that a build of this checkout left in a module's target folder. */
  static Path built(Path checkout, String module, String suffix) throws IOException {
    try (Stream<Path> files = Files.list(checkout.resolve(module).resolve("target"))) {
      return files
          .filter(file -> file.toString().endsWith(suffix))
          .max(Comparator.comparingLong(file -> file.toFile().lastModified()))
          .orElseThrow(
              () -> new IOException("run mvn package first: no " + suffix + " in " + module));
    }
  }

  /** Boots {@code bookworm} or {@code trixie}, as yet without Ringlet. */
  Machine boot(String suite) throws Exception {
    Machine machine = new Machine(this, suite, Files.createTempDirectory(folder, "pi"), network);
    machines.add(machine);
    machine.awaitBoot();
    return machine;
  }

  void provision(String flags) {
    String[] words =
        Stream.concat(
                Stream.of("provision", "--no-sensor", folder.resolve("farm").toString()),
                Stream.of(flags.split(" ", -1)))
            .toArray(String[]::new);
    StringWriter said = new StringWriter();
    assertEquals(0, Main.run(new PrintWriter(said), new PrintWriter(said), words), said::toString);
  }

  /** Starts a command of this build beside the machines, in their network. */
  Programs.Running ringlet(Object... arguments) throws IOException {
    return programs.ringletUnder(
        List.of("nsenter", "--net=" + network, "env", "JDK_JAVA_OPTIONS=-XX:TieredStopAtLevel=1"),
        arguments);
  }

  Path folderOf(String node) {
    return folder.resolve("farm").resolve(node);
  }

  void configure(String node, String toml) throws IOException {
    Files.writeString(folderOf(node).resolve("node.toml"), toml, StandardOpenOption.APPEND);
  }

  /** The rows of the readings that the site's gateway has stored; none while it does not answer. */
  List<String> readings() throws Exception {
    String url = "http://127.0.0.1:8080/api/readings.csv";
    return programs
        .run("nsenter", "--net=" + network, "curl", "-fs", "--noproxy", "*", url)
        .lines()
        .skip(1)
        .toList();
  }

  @Override
  public void close() {
    try {
      machines.forEach(Machine::cutPower);
    } finally {
      programs.close();
    }
  }
}
