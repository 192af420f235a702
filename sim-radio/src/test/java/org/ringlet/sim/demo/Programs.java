package org.ringlet.sim.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.ringlet.hal.Await;
import org.ringlet.node.cli.Main;

/** The programs that one test starts, on loopback. Closing ends exactly those. */
final class Programs implements AutoCloseable {
  static final ObjectMapper JSON = new ObjectMapper();
  static final HttpClient HTTP = HttpClient.newHttpClient();

  /** A program, and the file that takes all it prints. */
  record Running(Process process, Path log) {
    String output() throws IOException {
      return new String(Files.readAllBytes(log), UTF_8);
    }

    /** The first group of the first match in its output, once there is one. */
    String await(String regex) throws Exception {
      Pattern pattern = Pattern.compile(regex);
      Await.until(
          regex + " in " + log, () -> !process.isAlive() || pattern.matcher(output()).find());
      Matcher found = pattern.matcher(output());
      assertTrue(found.find(), output());
      return found.group(found.groupCount());
    }

    /** As {@code kill -9} does. */
    void kill() {
      // The id of a program that has ended may be another process's by now.
      if (process.isAlive()) {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.destroyForcibly().onExit().join();
      }
    }
  }

  private final Path folder;
  private final List<Running> started = new ArrayList<>();

  Programs(Path folder) {
    this.folder = folder;
  }

  static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  static String get(String url) throws IOException, InterruptedException {
    return HTTP.send(
            HttpRequest.newBuilder(URI.create(url)).build(), HttpResponse.BodyHandlers.ofString())
        .body();
  }

  static String post(String url, String json) throws IOException, InterruptedException {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create(url))
            .header("Content-Type", "application/json")
            .POST(HttpRequest.BodyPublishers.ofString(json))
            .build();
    return HTTP.send(request, HttpResponse.BodyHandlers.ofString()).body();
  }

  /** The sum of the samples whose line starts so. */
  static long metric(String dashboard, String start) throws IOException, InterruptedException {
    return get(dashboard + "/metrics")
        .lines()
        .filter(line -> line.startsWith("ringlet_" + start))
        .mapToLong(line -> Long.parseLong(line.substring(line.lastIndexOf(' ') + 1)))
        .sum();
  }

  Running start(Object... command) throws IOException {
    Path log = Files.createTempFile(folder, "program", ".log");
    ProcessBuilder builder =
        new ProcessBuilder(Stream.of(command).map(Object::toString).toList())
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    builder.environment().put("TMPDIR", folder.toString());
    started.add(new Running(builder.start(), log));
    return started.get(started.size() - 1);
  }

  /** What it printed. */
  String run(Object... command) throws Exception {
    Running program = start(command);
    assertTrue(
        program.process.waitFor(Await.DEADLINE_S, TimeUnit.SECONDS), command[0] + " did not end");
    return program.output().strip();
  }

  /** With the heap that a gateway is promised to manage on. */
  Running ringlet(Object... arguments) throws IOException {
    return ringletUnder(List.of(), arguments);
  }

  /** Under a command, such as {@code env} or {@code unshare}, that replaces itself by the rest. */
  Running ringletUnder(List<?> wrapper, Object... arguments) throws IOException {
    Stream<Object> java =
        Stream.of(
            Path.of(System.getProperty("java.home"), "bin", "java"),
            "-XX:+UseSerialGC",
            "-Xmx128m",
            "-Djava.io.tmpdir=" + folder,
            "-cp",
            System.getProperty("java.class.path"),
            Main.class.getName());
    return start(
        Stream.of(wrapper.stream(), java, Stream.of(arguments)).flatMap(words -> words).toArray());
  }

  Running demo(Object... arguments) throws Exception {
    Running demo =
        ringlet(
            Stream.concat(
                    Stream.of(
                        "demo",
                        "--http-port",
                        0,
                        "--coap-port",
                        0,
                        "--mqtt-port",
                        0,
                        "--for",
                        "15m"),
                    Stream.of(arguments))
                .toArray());
    demo.await("Ctrl-C");
    return demo;
  }

  /** It keeps nothing on disk, so a restart forgets all sessions and messages. */
  Running mosquitto(int port, String settings) throws Exception {
    String user = "user " + System.getProperty("user.name");
    Path config =
        Files.writeString(
            folder.resolve("mosquitto.conf"),
            user + "\nlistener " + port + " 127.0.0.1\n" + settings + "\n");
    Path installed = Path.of("/usr/sbin/mosquitto");
    Running broker = start(Files.exists(installed) ? installed : "mosquitto", "-c", config);
    broker.await("running");
    return broker;
  }

  @Override
  public void close() {
    started.forEach(Running::kill);
  }
}
