package org.ringlet.sim.demo;

import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Output;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.service.NodeServices;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.RadioKind;

/** The made-up sensors and the valve that each node of the demo has. */
final class Devices {
  /** Only some nodes join it, so that its tree has relays and leaves others out. */
  private static final String GROUP = "irrigation";

  private static final int NODES_PER_MEMBER = 3;
  private static final double USUAL_CELSIUS = 17;
  private static final double COLD_CELSIUS = 1;

  // Counted in the air sensor's intervals, so that a chart looks alike on any radio.
  private static final double SWING_PERIOD = 48;
  private static final double WETTING_RATE = 0.1;
  private static final double DRYING_RATE = 0.01;
  private static final double DISCHARGE_PERCENT = 0.01;
  private static final int BATTERY_INTERVALS = 6;

  private final Simulation simulation;
  private final SplittableRandom random;
  private final double phase;
  private final double meanCelsius;
  private final double intervalUs;
  private final double firstCharge;
  private final Valve valve = new Valve();
  private double moisture;
  private double soilRead;

  private Devices(Simulation simulation, Board board, Duration interval) {
    intervalUs = interval.toNanos() / 1e3;
    this.simulation = simulation;
    random = new SplittableRandom(simulation.scenario().seed() + board.address().value());
    phase = random.nextDouble(2 * Math.PI);
    moisture = random.nextDouble(30, 45);
    firstCharge = random.nextDouble(60, 100);
    meanCelsius = board.name().equals(Valley.COLD_NODE) ? COLD_CELSIUS : USUAL_CELSIUS;
    soilRead = now();
  }

  static NodeServices start(Simulation simulation, Board board, Mesh mesh, Duration interval) {
    Devices devices = new Devices(simulation, board, interval);
    NodeServices.Builder services =
        NodeServices.builder(mesh, board.storage(), board.name())
            .withoutThreads()
            .sensor("air", devices::air, interval);
    if (!board.isGateway()) {
      services
          .sensor("soil", devices::soil, interval.multipliedBy(2))
          .output("valve", devices.valve);
    }
    if (!board.isGateway() && simulation.scenario().radio() == RadioKind.LORA) {
      services.sensor("battery", devices::battery, interval.multipliedBy(BATTERY_INTERVALS));
    }
    if (!board.isGateway()
        && !board.isLeaf()
        && simulation.boards().indexOf(board) % NODES_PER_MEMBER == 0) {
      mesh.join(GROUP);
    }
    return services.start();
  }

  private double now() {
    return simulation.nowUs() / intervalUs;
  }

  private List<Measurement> battery() {
    return List.of(
        new Measurement(
            "battery", tenths(Math.max(0, firstCharge - DISCHARGE_PERCENT * now())), "%EL"));
  }

  private List<Measurement> air() {
    double swing = Math.sin(2 * Math.PI * now() / SWING_PERIOD + phase);
    return List.of(
        new Measurement(
            "temperature", tenths(meanCelsius + 3 * swing + random.nextDouble(0.3)), "Cel"),
        new Measurement("humidity", tenths(62 - 9 * swing + random.nextDouble(1)), "%RH"));
  }

  /** Opening the valve shows in the soil, so that a command has a visible effect. */
  private List<Measurement> soil() {
    double rate = valve.open ? WETTING_RATE : DRYING_RATE;
    moisture += ((valve.open ? 80 : 15) - moisture) * -Math.expm1(-rate * (now() - soilRead));
    soilRead = now();
    return List.of(new Measurement("moisture", tenths(moisture), "%"));
  }

  private static double tenths(double value) {
    return Math.rint(value * 10) / 10;
  }

  static final class Valve implements Output {
    boolean open;

    @Override
    public void set(double value) {
      if (value != 0 && value != 1) {
        throw new IllegalArgumentException("a valve takes 0 or 1");
      }
      open = value == 1;
    }

    @Override
    public double get() {
      return open ? 1 : 0;
    }

    @Override
    public void close() {
      open = false;
    }
  }
}
