package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.eclipse.californium.core.coap.MessageObserverAdapter;
import org.eclipse.californium.core.coap.Request;
import org.eclipse.californium.core.coap.Response;
import org.eclipse.californium.core.config.CoapConfig;
import org.eclipse.californium.core.network.CoapEndpoint;
import org.eclipse.californium.elements.config.Configuration;
import org.eclipse.californium.elements.config.UdpConfig;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.config.Listener;
import org.ringlet.hal.Await;
import org.ringlet.node.api.Application;
import org.ringlet.node.api.Mesh;

/**
 * Runs three nodes, two gateways and Mosquitto through a random series of kills, restarts, clock
 * steps, full disks and crossed commands. {@code -Dchaos.seed} and {@code -Dchaos.steps} choose the
 * series; how its steps fall against the processes' own timing differs from run to run.
 */
class ChaosIT {
  private static final List<String> GATEWAYS = List.of("barn", "shed");
  private static final List<String> NODES = List.of("pond", "gate", "yard");
  private static final int KINDS_OF_STEP = 10;
  private static final Duration ANSWER_TIMEOUT = Duration.ofSeconds(25);
  private static final String BROKER = "broker";
  private static final List<Duration> OFFSETS =
      Stream.of(0, 0, -3, 3, 365).map(Duration::ofDays).toList();
  private static final Pattern VALVE = Pattern.compile("valve at (\\d+)\\.");
  private static final Pattern ACCEPTED = Pattern.compile("accepted (\\w+ \\d+)\\.");

  /** Commands through two gateways are ordered only if they are more than a round trip apart. */
  private static final long CROSSING_MS = 1500;

  private final long seed = Long.getLong("chaos.seed", 1);
  private final Random random = new Random(seed);
  private final Map<String, Programs.Running> up = new HashMap<>();
  private final Map<String, List<Programs.Running>> lives = new HashMap<>();
  private final Map<String, Integer> done = new TreeMap<>();

  /**
   * By node, the values of the commands that were answered with 2.04. They rise as they are sent.
   */
  private final Map<String, NavigableSet<Integer>> obeyed = new ConcurrentHashMap<>();

  private final Map<String, CompletableFuture<?>> overHttp = new HashMap<>();
  private final List<CompletableFuture<?>> commands = new ArrayList<>();
  private final Map<String, Integer> answers = new ConcurrentSkipListMap<>();
  private final List<Integer> deck = new ArrayList<>();
  private final CoapEndpoint client =
      CoapEndpoint.builder()
          .setConfiguration(new Configuration(CoapConfig.DEFINITIONS, UdpConfig.DEFINITIONS))
          .setInetSocketAddress(Listener.loopback(0).address())
          .build();
  private Farm farm;
  private int brokerPort;
  private int lastValue;
  @TempDir Path folder;

  /** Submits a reading twice a second, and prints those that the node has called safe. */
  public static final class Ticker implements Application {
    @Override
    public void start(Mesh mesh) {
      mesh.schedule(Duration.ofMillis(500), () -> start(mesh));
      try {
        if (Files.notExists(Path.of("quiet"))) {
          System.out.println("accepted " + mesh.address() + " " + Farm.submitTime(mesh) + ".");
        }
      } catch (UncheckedIOException e) {
        System.out.println("refused a reading");
      }
    }
  }

  @Test
  void nothingIsLostAndNothingUndone() throws Exception {
    int steps = Integer.getInteger("chaos.steps", KINDS_OF_STEP * 2);
    System.out.printf("chaos: seed %d, %d steps%n", seed, steps);
    try (Farm opened =
        new Farm(
            folder,
            "--gateway " + String.join(",", GATEWAYS) + " --node " + String.join(",", NODES))) {
      farm = opened;
      setUp();
      for (int step = 0; step < steps; step++) {
        done.merge(act(), 1, Integer::sum);
        Thread.sleep(random.nextInt(2000));
      }
      heal();
      System.out.println("chaos: " + done);
      checkReadings();
      checkOutputs();
    } finally {
      client.destroy();
    }
  }

  private void setUp() throws Exception {
    client.start();
    brokerPort = Programs.freePort();
    start(BROKER);
    for (String gateway : GATEWAYS) {
      farm.useFreePorts(gateway, brokerPort);
      farm.setClock(gateway, Duration.ZERO);
      start(gateway);
    }
    for (String node : NODES) {
      farm.plugIn(node, Ticker.class);
      obeyed.put(node, new ConcurrentSkipListSet<>());
      start(node);
    }
    // A bridge keeps readings only for the collectors that it has met.
    for (String gateway : GATEWAYS) {
      String dashboard = Farm.dashboard(up.get(gateway));
      Await.until(
          "both bridges",
          () -> Programs.metric(dashboard, "bridge_up{") == 2 && !Farm.times(dashboard).isEmpty());
    }
  }

  private void start(String name) throws Exception {
    Programs.Running program =
        name.equals(BROKER)
            ? farm.programs.mosquitto(brokerPort, "allow_anonymous true")
            : farm.start(GATEWAYS.contains(name) ? "gateway" : "node", name, Farm.LOG_THROUGH_PIPE);
    up.put(name, program);
    lives.computeIfAbsent(name, first -> new ArrayList<>()).add(program);
  }

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String act() throws Exception {
    String daemon = any(any(List.of(GATEWAYS, NODES)));
    // Dealt like cards, so that a short series has every kind too.
    if (deck.isEmpty()) {
      IntStream.range(0, KINDS_OF_STEP).forEach(deck::add);
      Collections.shuffle(deck, random);
    }
    switch (deck.remove(0)) {
      case 0, 1 -> {
        String victim = random.nextInt(4) == 0 ? BROKER : daemon;
        end(victim, true);
        return "kills";
      }
      case 2 -> {
        end(daemon, random.nextBoolean());
        start(daemon);
        return "restarts";
      }
      case 3, 4 -> {
        startWhatIsDown();
        return "revivals";
      }
      case 5 -> {
        farm.setClock(any(GATEWAYS), any(OFFSETS));
        return "clock steps";
      }
      case 6 -> {
        limitFiles(daemon, "0");
        Thread.sleep(1000 + random.nextInt(4000));
        if (random.nextBoolean()) {
          limitFiles(daemon, "unlimited");
        }
        return "full disks";
      }
      default -> {
        cross(any(NODES));
        return "crossed commands";
      }
    }
  }

  private void end(String name, boolean kill) {
    Programs.Running program = up.remove(name);
    if (program != null) {
      // Not its children: one copies its last words to the log.
      (kill ? program.process().destroyForcibly() : stopped(program.process())).onExit().join();
    }
  }

  private static Process stopped(Process process) {
    process.destroy();
    return process;
  }

  private void startWhatIsDown() throws Exception {
    for (String name : Stream.of(List.of(BROKER), GATEWAYS, NODES).flatMap(List::stream).toList()) {
      if (!up.containsKey(name)) {
        start(name);
      }
    }
    for (String gateway : GATEWAYS) {
      Farm.dashboard(up.get(gateway));
    }
  }

  private void limitFiles(String name, String bytes) throws Exception {
    if (up.containsKey(name)) {
      farm.limitFiles(up.get(name), bytes);
    }
  }

  /** Two commands for one valve, half the time around its restart. The second may go over MQTT. */
  private void cross(String node) throws Exception {
    // Only its answer shows that a bridge has taken a command that came through the broker.
    Optional.ofNullable(overHttp.remove(node)).ifPresent(CompletableFuture::join);
    boolean restart = random.nextBoolean();
    if (restart) {
      end(node, true);
    }
    command(node, any(GATEWAYS), false);
    if (!up.containsKey(node)) {
      start(node);
    }
    Thread.sleep(CROSSING_MS);
    command(node, any(GATEWAYS), random.nextBoolean());
    Thread.sleep(CROSSING_MS);
  }

  private void command(String node, String gateway, boolean http) throws Exception {
    if (up.containsKey(gateway)) {
      int value = ++lastValue;
      CompletableFuture<?> noted =
          (http ? post(up.get(gateway), node, value) : put(up.get(gateway), node, value))
              .exceptionally(failure -> "none")
              .thenAccept(
                  code -> {
                    answers.merge(code, 1, Integer::sum);
                    if (code.equals("2.04")) {
                      obeyed.get(node).add(value);
                    }
                  });
      commands.add(noted);
      if (http) {
        overHttp.put(node, noted);
      }
    }
  }

  private static CompletableFuture<String> post(Programs.Running gateway, String node, int value)
      throws Exception {
    HttpRequest request =
        HttpRequest.newBuilder(
                URI.create(Farm.dashboard(gateway) + "/api/nodes/" + node + "/command"))
            .header("Content-Type", "application/json")
            .timeout(ANSWER_TIMEOUT)
            .POST(
                HttpRequest.BodyPublishers.ofString(
                    "{\"method\": \"PUT\", \"path\": \"/outputs/valve\", \"payload\": "
                        + value
                        + "}"))
            .build();
    return Programs.HTTP
        .sendAsync(request, HttpResponse.BodyHandlers.ofString())
        .thenApply(response -> assertDoesNotThrow(() -> Programs.JSON.readTree(response.body())))
        .thenApply(answer -> answer.path("code").asText(answer.path("status").asText()));
  }

  /**
   * Returns once the proxy has taken it. It is not confirmable, so this client never repeats it.
   */
  private CompletableFuture<String> put(Programs.Running gateway, String node, int value)
      throws Exception {
    String proxy = gateway.await("CoAP: (\\S+)");
    CompletableFuture<String> code = new CompletableFuture<>();
    Request put =
        Request.newPut()
            .setURI(proxy + "/" + node + "/outputs/valve")
            .setPayload(Integer.toString(value));
    put.setConfirmable(false);
    put.addMessageObserver(
        new MessageObserverAdapter() {
          @Override
          public void onResponse(Response response) {
            code.complete(response.getCode().text);
          }
        });
    put.send(client);
    assertNotNull(
        Request.newGet().setURI(proxy + "/.well-known/core").send(client).waitForResponse());
    return code.orTimeout(ANSWER_TIMEOUT.toSeconds(), TimeUnit.SECONDS);
  }

  private void heal() throws Exception {
    for (String gateway : GATEWAYS) {
      farm.setClock(gateway, Duration.ZERO);
    }
    startWhatIsDown();
    for (String name : Stream.concat(GATEWAYS.stream(), NODES.stream()).toList()) {
      limitFiles(name, "unlimited");
    }
    Files.createFile(folder.resolve("quiet"));
    commands.forEach(CompletableFuture::join);
  }

  private static List<String> printed(Pattern pattern, Programs.Running program)
      throws IOException {
    return pattern.matcher(program.output()).results().map(found -> found.group(1)).toList();
  }

  private void checkReadings() throws Exception {
    Set<String> accepted = new HashSet<>();
    for (String node : NODES) {
      for (Programs.Running life : lives.get(node)) {
        accepted.addAll(printed(ACCEPTED, life));
      }
    }
    assertFalse(accepted.isEmpty());
    for (String gateway : GATEWAYS) {
      String dashboard = Farm.dashboard(up.get(gateway));
      Await.until("a store that works", () -> Programs.metric(dashboard, "store_failing") == 0);
      // A long series leaves a long backlog, so only a standstill counts as a failure.
      Set<String> missing = new HashSet<>(accepted);
      while (!missing.isEmpty()) {
        Await.until(
            "further readings in the history of " + gateway + ", with seed " + seed,
            () -> missing.removeAll(identities(Farm.times(dashboard))));
      }
      Await.until(
          "right or flagged times in the history of " + gateway + ", with seed " + seed,
          () -> Farm.times(dashboard).stream().allMatch(row -> row.isRight() || row.flagged()));
      List<Farm.Timed> rows = Farm.times(dashboard);
      assertEquals(rows.size(), identities(rows).size(), "a reading is stored twice");
      System.out.printf(
          "chaos: %s has all %d accepted readings; of its %d, %d have a right time and %d are flagged%n",
          gateway,
          accepted.size(),
          rows.size(),
          rows.stream().filter(Farm.Timed::isRight).count(),
          rows.stream().filter(Farm.Timed::flagged).count());
    }
  }

  private static Set<String> identities(List<Farm.Timed> rows) {
    return rows.stream().map(row -> row.address() + " " + row.trueMs()).collect(Collectors.toSet());
  }

  private void checkOutputs() throws Exception {
    for (String node : NODES) {
      // A command that got no answer may have run too, but none may undo one that was obeyed.
      int newestObeyed = 0;
      int value = 0;
      for (Programs.Running life : lives.get(node)) {
        for (String each : printed(VALVE, life)) {
          value = Integer.parseInt(each);
          assertTrue(
              value == 0 || value >= newestObeyed,
              "%s went from %d to %d, with seed %d".formatted(node, newestObeyed, value, seed));
          newestObeyed = obeyed.get(node).contains(value) ? value : newestObeyed;
        }
      }
      assertEquals(Objects.requireNonNullElse(obeyed.get(node).floor(lastValue), 0), newestObeyed);
      checkShown(node, value);
    }
    System.out.println("chaos: no command was undone; they were answered " + answers);
    assertTrue(answers.containsKey("2.04"));
  }

  private void checkShown(String node, int value) throws Exception {
    String shown = "\"values\":{\"value\":" + value + ".0}";
    for (String gateway : GATEWAYS) {
      String page = Farm.dashboard(up.get(gateway)) + "/api/nodes/" + node;
      Await.until(
          gateway + " to show " + node + " at " + value + ", with seed " + seed,
          () -> Programs.get(page).contains(shown));
    }
  }
}
