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

/** The made-up sensors and the valve that each node of the demo has. */
final class Devices {
  /** Only some nodes join it, so that its tree has relays and leaves others out. */
  private static final String GROUP = "irrigation";

  private static final int NODES_PER_MEMBER = 3;
  private static final double SWING_PERIOD_S = 240;
  private static final double WETTING_PER_S = 0.02;
  private static final double DRYING_PER_S = 0.002;

  private final Simulation simulation;
  private final SplittableRandom random;
  private final double phase;
  private final Valve valve = new Valve();
  private double moisture;
  private double soilReadS;

  private Devices(Simulation simulation, Board board) {
    this.simulation = simulation;
    random = new SplittableRandom(simulation.scenario().seed() + board.address().value());
    phase = random.nextDouble(2 * Math.PI);
    moisture = random.nextDouble(30, 45);
    soilReadS = nowS();
  }

  static NodeServices start(Simulation simulation, Board board, Mesh mesh, Duration interval) {
    Devices devices = new Devices(simulation, board);
    NodeServices.Builder services =
        NodeServices.builder(mesh, board.storage(), board.name())
            .withoutThreads()
            .sensor("air", devices::air, interval);
    if (!board.isGateway()) {
      services
          .sensor("soil", devices::soil, interval.multipliedBy(2))
          .output("valve", devices.valve);
    }
    if (!board.isGateway()
        && !board.isLeaf()
        && simulation.boards().indexOf(board) % NODES_PER_MEMBER == 0) {
      mesh.join(GROUP);
    }
    return services.start();
  }

  private double nowS() {
    return simulation.nowUs() / 1e6;
  }

  private List<Measurement> air() {
    double swing = Math.sin(2 * Math.PI * nowS() / SWING_PERIOD_S + phase);
    return List.of(
        new Measurement("temperature", tenths(17 + 3 * swing + random.nextDouble(0.3)), "Cel"),
        new Measurement("humidity", tenths(62 - 9 * swing + random.nextDouble(1)), "%RH"));
  }

  /** Opening the valve shows in the soil, so that a command has a visible effect. */
  private List<Measurement> soil() {
    double rate = valve.open ? WETTING_PER_S : DRYING_PER_S;
    moisture += ((valve.open ? 80 : 15) - moisture) * -Math.expm1(-rate * (nowS() - soilReadS));
    soilReadS = nowS();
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
