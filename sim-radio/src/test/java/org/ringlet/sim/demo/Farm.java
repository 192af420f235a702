package org.ringlet.sim.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Output;
import org.ringlet.hal.device.OutputProvider;
import org.ringlet.hal.device.Settings;
import org.ringlet.node.api.Application;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.cli.Main;
import org.ringlet.node.config.Names;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.daemon.RunningNode;
import org.ringlet.node.service.Sample;

/** A provisioned network whose nodes and gateways are processes, each with a clock of its own. */
final class Farm implements AutoCloseable {
  /** Below the ports of desk tests and those that Linux hands out; apart for each test process. */
  private static final AtomicInteger NEXT_PORT =
      new AtomicInteger(10_000 + 100 * (int) (ProcessHandle.current().pid() % 97));

  /** A log must be written also while its process can write no file. */
  static final Object[] LOG_THROUGH_PIPE = {"bash", "-c", "exec \"$@\" > >(cat) 2>&1", "-"};

  final Programs programs;
  private final Path folder;

  Farm(Path folder, String flags) throws IOException {
    this.folder = folder;
    programs = new Programs(folder);
    PrintWriter quiet = new PrintWriter(Writer.nullWriter());
    String[] words =
        Stream.concat(
                Stream.of("provision", "--no-sensor", folder.resolve("farm").toString()),
                Stream.of(flags.split(" ")))
            .toArray(String[]::new);
    assertEquals(0, Main.run(quiet, quiet, words));
    // Provisioning draws its ports from so few ranges that tests which run together would meet.
    List<Names.Member> members = Names.read(folder.resolve("farm")).members();
    int first = freePorts(members.size());
    for (int i = 0; i < members.size(); i++) {
      Path file = config(members.get(i).name());
      String radio =
          "port = %d\npeers = [\"127.0.0.1:%d-%d\"]"
              .formatted(first + i, first, first + members.size() - 1);
      Files.writeString(
          file, Files.readString(file).replaceFirst("port = \\d+\npeers = .*", radio));
    }
  }

  private static int freePorts(int count) {
    int first = NEXT_PORT.getAndAdd(count);
    for (int port = first; port < first + count; port++) {
      try {
        new DatagramSocket(port, InetAddress.getLoopbackAddress()).close();
      } catch (IOException taken) {
        return freePorts(count);
      }
    }
    return first;
  }

  Path config(String node) {
    return folder.resolve("farm").resolve(node).resolve("node.toml");
  }

  void append(String node, String toml) throws IOException {
    Files.writeString(config(node), "\n" + toml + "\n", StandardOpenOption.APPEND);
  }

  /** Gives a gateway free ports, with the embedded broker or, if the port is not 0, another. */
  void useFreePorts(String gateway, int brokerPort) throws IOException {
    append(
        gateway,
        "[http]\nport = 0\n[coap]\nport = 0\n[mqtt]\n"
            + (brokerPort == 0 ? "port = 0" : "url = 'mqtt://127.0.0.1:" + brokerPort + "'"));
  }

  /** Gives a node a {@link PrintingValve}, and these applications. */
  void plugIn(String node, Class<?>... applications) throws IOException {
    Path jar = Files.createDirectory(config(node).resolveSibling("plugins")).resolve("test.jar");
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
      out.putNextEntry(new JarEntry("META-INF/services/" + OutputProvider.class.getName()));
      out.write(PrintingValve.class.getName().getBytes(UTF_8));
      out.putNextEntry(new JarEntry("META-INF/services/" + Application.class.getName()));
      out.write(
          Stream.of(applications)
              .map(Class::getName)
              .collect(Collectors.joining("\n"))
              .getBytes(UTF_8));
    }
    append(node, "[[output]]\nname = 'valve'\ntype = 'printing'");
  }

  RunningNode startHere(String node) throws IOException {
    return RunningNode.start(NodeSettings.read(config(node)));
  }

  /** Takes effect within a second, or at the next start. */
  void setClock(String node, Duration offset) throws IOException {
    Path draft =
        Files.writeString(folder.resolve("clock.new"), "%+d".formatted(offset.toSeconds()));
    Files.move(draft, clockFile(node), StandardCopyOption.ATOMIC_MOVE);
  }

  private Path clockFile(String node) {
    return folder.resolve(node + ".clock");
  }

  /** Its clock follows {@link #setClock} if that has been called for it before. */
  Programs.Running start(String daemon, String node, Object... wrapper) throws IOException {
    // Several of these start at once on two cores.
    List<Object> words =
        new ArrayList<>(
            List.of("env", "JDK_JAVA_OPTIONS=-XX:TieredStopAtLevel=1 -XX:-UsePerfData"));
    if (Files.exists(clockFile(node))) {
      words.addAll(
          List.of(
              "LD_PRELOAD=/usr/$LIB/faketime/libfaketimeMT.so.1",
              "FAKETIME_TIMESTAMP_FILE=" + clockFile(node),
              "FAKETIME_CACHE_DURATION=1",
              "FAKETIME_DONT_FAKE_MONOTONIC=1",
              "FAKETIME_FORCE_MONOTONIC_FIX=0",
              "NO_FAKE_STAT=1"));
    }
    words.addAll(List.of(wrapper));
    return programs.ringletUnder(words, daemon, "--config", config(node));
  }

  /** With a limit of 0 every write to a file fails, as on a full disk. */
  void limitFiles(Programs.Running daemon, String bytes) throws Exception {
    daemon.await("is ready");
    assertEquals(
        "", programs.run("prlimit", "--pid", daemon.process().pid(), "--fsize=" + bytes + ":"));
  }

  static String dashboard(Programs.Running gateway) throws Exception {
    return gateway.await("Dashboard: (\\S+)");
  }

  /** A reading whose value is the true time, so that the time that it is given can be judged. */
  static long submitTime(Mesh mesh) {
    long nowMs = System.currentTimeMillis();
    Sample sample =
        new Sample(
            Sample.Kind.SENSOR, "clock", List.of(new Measurement("value", (double) nowMs, "")), "");
    mesh.submitReading(Ports.SENSOR, sample.toBytes());
    return nowMs;
  }

  /** A row of the history that {@link #submitTime} has made. */
  record Timed(String address, long trueMs, long storedMs, boolean flagged) {
    /** Far more than a busy machine delays a reading, and far less than a clock is set by. */
    private static final long TOLERANCE_MS = 30_000;

    boolean isRight() {
      return Math.abs(trueMs - storedMs) < TOLERANCE_MS;
    }
  }

  static List<Timed> times(String dashboard) throws Exception {
    return Programs.get(dashboard + "/api/readings.csv")
        .lines()
        .map(row -> row.replace("\"", "").split(",", -1))
        .filter(cells -> cells.length == 10 && cells[3].equals("clock"))
        .map(
            cells ->
                new Timed(
                    cells[1],
                    Long.parseLong(cells[5]),
                    Instant.parse(cells[0]).toEpochMilli(),
                    Boolean.parseBoolean(cells[8])))
        .toList();
  }

  @Override
  public void close() {
    programs.close();
  }

  /** Prints each value that it takes. */
  public static final class PrintingValve implements OutputProvider {
    @Override
    public String type() {
      return "printing";
    }

    @Override
    public Set<String> keys() {
      return Set.of();
    }

    @Override
    public Opener<Output> configure(Settings settings) {
      return () -> {
        Output valve =
            new Output() {
              private double value;

              @Override
              public void set(double wanted) {
                value = wanted;
                System.out.println("valve at " + (long) value + ".");
              }

              @Override
              public double get() {
                return value;
              }

              @Override
              public void close() {}
            };
        valve.set(0);
        return valve;
      };
    }
  }
}
