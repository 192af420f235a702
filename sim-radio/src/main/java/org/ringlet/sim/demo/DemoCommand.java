package org.ringlet.sim.demo;

import java.io.IOException;
import java.io.PrintWriter;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.Shutdown;
import org.ringlet.gateway.config.Alerting;
import org.ringlet.gateway.config.BaseMap;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.Listener;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.node.cli.TopLevelCommand;
import org.ringlet.node.install.Folders;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ringlet demo}. */
@Command(
    name = "demo",
    description = "Runs a simulated mesh, with the real gateway behind it.",
    sortOptions = false)
public final class DemoCommand implements TopLevelCommand, Callable<Integer> {
  /** Short enough to watch an alert come. */
  private static final Duration ALERT_AFTER = Duration.ofSeconds(5);

  /** An hour in half a minute, since a LoRa mesh takes its time. */
  private static final int LORA_SPEED = 120;

  private static final int MAX_SPEED = 1000;

  @Spec CommandSpec spec = CommandSpec.create();

  @Parameters(
      arity = "0..1",
      paramLabel = "SCENARIO",
      description = "A scenario, a topology, or a generator such as grid:5x5. Default: an orchard.")
  @Nullable String source;

  @Option(
      names = "--lora",
      description =
          "Run a valley on LoRa in place of the orchard, "
              + LORA_SPEED
              + " times as fast as real time.")
  boolean lora;

  @Option(names = "--speed", paramLabel = "N", description = "Run N times as fast as real time.")
  @Nullable Integer askedSpeed;

  @Option(
      names = "--mqtt",
      paramLabel = "URL",
      description = "Use this broker and not the embedded one.")
  @Nullable String mqtt;

  @Option(
      names = "--http-port",
      paramLabel = "N",
      description = "The dashboard's port. Default: 8080, or a free one if that is taken.")
  @Nullable Integer httpPort;

  @Option(
      names = "--mqtt-port",
      paramLabel = "N",
      description = "The embedded broker's port. Default: 1883, or a free one if that is taken.")
  @Nullable Integer mqttPort;

  @Option(
      names = "--coap-port",
      paramLabel = "N",
      description = "The CoAP proxy's port. Default: 5683, or a free one if that is taken.")
  @Nullable Integer coapPort;

  @Option(
      names = "--webhook",
      paramLabel = "URL",
      description = "Post alerts to this address, such as an ntfy topic.")
  @Nullable String webhook;

  @Option(names = "--for", paramLabel = "TIME", description = "Stop after this time, such as 60s.")
  @Nullable String lasts;

  @Override
  public Integer call() throws IOException, InterruptedException {
    int speed = askedSpeed != null ? askedSpeed : lora ? LORA_SPEED : 1;
    if (speed < 1 || speed > MAX_SPEED) {
      throw new BadInputException("--speed is a number from 1 to " + MAX_SPEED + ", not " + speed);
    }
    if (lora && source != null) {
      throw new BadInputException(
          "give either --lora or a scenario; --speed makes a scenario faster");
    }
    long endUs =
        lasts == null
            ? Durations.MAX_US
            : Math.min(Durations.MAX_US, speed * Durations.parseUs(lasts));
    Scenario scenario =
        source != null
            ? Scenarios.load(source, Scenarios.Overrides.NONE)
            : lora ? Demo.loraExample() : Demo.example();
    if (scenario.gateways().isEmpty()) {
      throw new BadInputException(scenario.name() + " has no gateway, so there is nothing to show");
    }
    scenario
        .topology()
        .warnings()
        .forEach(warning -> spec.commandLine().getErr().println("warning: " + warning));
    Simulation simulation = new Simulation(scenario);
    if (lora) {
      Valley.scheduleTroubles(simulation);
    }
    try (Shutdown shutdown = new Shutdown()) {
      Path data = Files.createTempDirectory("ringlet-demo");
      try (Demo demo = new Demo(simulation, configure(simulation, data), speed)) {
        shutdown.onSignal(demo::stop);
        Path order =
            Files.write(data.resolve("update.order"), DemoInstaller.sampleOrder(simulation));
        printIntroduction(simulation, speed, demo.addresses(), order);
        demo.runUntil(endUs);
      } finally {
        Folders.delete(data);
      }
    }
    return 0;
  }

  private GatewayConfig configure(Simulation simulation, Path data) {
    return new GatewayConfig(
            simulation.scenario().name(),
            Demo.directory(simulation),
            data,
            mqtt == null ? null : BrokerAccess.parse(mqtt),
            listener(mqttPort, GatewayConfig.MQTT_PORT),
            listener(httpPort, GatewayConfig.HTTP_PORT),
            listener(coapPort, GatewayConfig.COAP_PORT),
            GatewayConfig.Bridging.DEFAULT,
            GatewayConfig.RETENTION,
            // Made-up sensors must not turn up in the Home Assistant behind someone's real broker.
            mqtt == null ? GatewayConfig.HOME_ASSISTANT_PREFIX : null,
            new Alerting(
                webhook == null ? null : Alerting.Webhook.parse(webhook, null),
                ALERT_AFTER,
                lora ? List.of(Valley.FROST) : List.of(),
                Alerting.DEFAULT.dutyCycle()),
            BaseMap.NONE)
        .onRadio(simulation.scenario().lora());
  }

  private static Listener listener(@Nullable Integer asked, int usual) {
    if (asked != null && (asked < 0 || asked > 0xffff)) {
      throw new BadInputException("a port is a number from 0 to 65535, not " + asked);
    }
    return Listener.loopback(asked != null ? asked : isFree(usual) ? usual : 0);
  }

  private static boolean isFree(int port) {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    try (ServerSocket tcp = new ServerSocket(port, 1, loopback);
        DatagramSocket udp = new DatagramSocket(port, loopback)) {
      return tcp.isBound() && udp.isBound();
    } catch (IOException taken) {
      return false;
    }
  }

  private void printIntroduction(
      Simulation simulation, int speed, Map<String, String> addresses, Path order) {
    PrintWriter out = spec.commandLine().getOut();
    List<Board> boards = simulation.boards();
    Board last = boards.get(boards.size() - 1);
    URI broker = URI.create(addresses.get("MQTT"));
    out.printf(
        "Simulating %s: %d nodes%s.%n%n",
        Spelling.printable(simulation.scenario().name()),
        boards.size(),
        speed == 1 ? "" : ", " + speed + " times as fast as real time");
    for (String service : List.of("Dashboard", "MQTT", "CoAP")) {
      out.printf("  %-10s %s%n", service, addresses.get(service));
    }
    out.printf("%nTry:%n");
    out.printf(
        "  mosquitto_sub -h %s -p %d -v -t '%s'%n",
        broker.getHost(), broker.getPort(), new Topics(simulation.scenario().name()).all());
    out.printf(
        "  coap-client-notls %s/%s/sensors/air%n",
        addresses.get("CoAP"), last.name().matches("[\\w-]+") ? last.name() : last.address());
    out.printf("  In the dashboard, under Orders, send %s%n", order);
    out.printf("%nCtrl-C stops it.%n");
    out.flush();
  }
}
