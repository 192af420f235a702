package org.ringlet.sim.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.Gateway;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.Place;
import org.ringlet.gateway.web.PowerSwitch;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.core.Node;
import org.ringlet.node.service.NodeServices;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.engine.RealTime;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.RadioKind;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Site;

/** Joins a simulation to a gateway. The gateway learns only names and positions from it. */
final class Demo implements PowerSwitch, AutoCloseable {
  private static final String EXAMPLE = "orchard.toml";
  private static final String LORA_EXAMPLE = "valley.toml";
  private static final Duration LORA_INTERVAL = Duration.ofMinutes(10);
  private static final long WIFI_INTERVAL_MS = 5000;
  private static final long WIFI_INTERVAL_MS_PER_NODE = 200;

  private final Simulation simulation;
  private final RealTime realTime;
  private final Gateway gateway;
  private final Bridges bridges;

  /** The node of the first gateway, at which the dashboard applies orders. */
  private @Nullable Node ordersNode;

  /** Starts everything but the simulation's clock. */
  Demo(Simulation simulation, GatewayConfig config) throws IOException {
    this(simulation, config, 1);
  }

  /** Virtual time will pass so many times as fast as the wall clock's. */
  Demo(Simulation simulation, GatewayConfig config, int speed) throws IOException {

    this.simulation = simulation;
    realTime = new RealTime(simulation, speed);
    gateway = new Gateway(config);
    bridges = new Bridges(config, gateway.broker(), speed);
    simulation.boards().forEach(board -> board.setInstaller(new DemoInstaller(simulation, board)));
    simulation.onBoot(this::onBoot);
    simulation.observe(
        new Observer() {
          @Override
          public void onDown(long nowUs, Board board) {
            bridges.stop(board.address());
          }
        });
    try {
      gateway.collect(this, this::atOrdersNode);
      gateway.proxy(bridges, bridges);
      skip(0);
      bridges.awaitPending();
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  private void atOrdersNode(Consumer<Node> action) {
    realTime.call(
        () -> {
          if (ordersNode == null) {
            throw new IllegalArgumentException("the gateway has not started yet");
          }
          action.accept(ordersNode);
          return true;
        });
  }

  static Scenario example() throws IOException {
    return builtIn(EXAMPLE);
  }

  static Scenario loraExample() throws IOException {
    return builtIn(LORA_EXAMPLE);
  }

  private static Scenario builtIn(String file) throws IOException {
    try (InputStream in = Objects.requireNonNull(Demo.class.getResourceAsStream(file))) {
      return Scenarios.parse(new String(in.readAllBytes(), UTF_8));
    }
  }

  static Directory directory(Simulation simulation) {
    List<Directory.Entry> entries = new ArrayList<>();
    for (Board board : simulation.boards()) {
      Site site = simulation.scenario().topology().nodes().get(board.index());
      entries.add(new Directory.Entry(board.address(), board.name(), place(site)));
    }
    return new Directory(entries);
  }

  private static @Nullable Place place(Site site) {
    LatLon degrees = site.latLon();
    Position metres = site.position();
    if (degrees != null) {
      return Place.degrees(degrees.latitude(), degrees.longitude());
    }
    return metres == null ? null : Place.metres(metres.xM(), metres.yM());
  }

  private void onBoot(Board board) {
    Duration interval =
        simulation.scenario().radio() == RadioKind.LORA
            ? LORA_INTERVAL
            : Duration.ofMillis(
                Math.max(WIFI_INTERVAL_MS, WIFI_INTERVAL_MS_PER_NODE * simulation.boards().size()));
    Mesh mesh = realTime.mesh(board);
    NodeServices services = Devices.start(simulation, board, mesh, interval);
    if (board.isGateway()) {
      Node node = board.node();
      if (board.name().equals(simulation.scenario().gateways().get(0))) {
        ordersNode = node;
      }
      bridges.start(
          mesh,
          services.coap(),
          (leaf, waiting) ->
              realTime.call(
                  () -> {
                    node.setWaitingFor(leaf, waiting);
                    return true;
                  }));
    }
  }

  Map<String, String> addresses() {
    return gateway.addresses();
  }

  /** Plays on the calling thread until that virtual time, or until {@link #stop}. */
  void runUntil(long endUs) throws InterruptedException {
    realTime.runUntil(endUs);
  }

  /** Plays so much virtual time as fast as it can. */
  void skip(long durationUs) {
    realTime.call(
        () -> {
          simulation.runUntil(simulation.nowUs() + durationUs);
          return true;
        });
  }

  void stop() {
    realTime.stop();
  }

  @Override
  public boolean set(Address node, boolean on) {
    Board board =
        realTime.call(() -> Optional.ofNullable(simulation.boardAt(node.value()))).orElse(null);
    if (board != null && on) {
      realTime.revive(board);
    } else if (board != null) {
      realTime.kill(board);
    }
    return board != null;
  }

  @Override
  public Set<Address> off() {
    return realTime.call(
        () ->
            simulation.boards().stream()
                .filter(board -> !board.isUp() && !board.sleeps())
                .map(Board::address)
                .collect(Collectors.toSet()));
  }

  @Override
  public void close() {
    bridges.close();
    gateway.close();
  }
}
