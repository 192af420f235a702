package org.ringlet.sim.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Radio;
import org.ringlet.hal.Reception;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.sim.scenario.RadioKind;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.Link;

/** Who hears whom, and how well, as faults and movement change it. */
public final class Links {
  /** One direction between two boards. */
  public static final class Path {
    final Board from;
    final Board to;
    final long rateBps;
    double receivedDbm;
    private double quality;
    private double pdr;
    private Reception reception;

    private Path(Board from, Board to, long rateBps) {
      this.from = from;
      this.to = to;
      this.rateBps = rateBps;
      this.receivedDbm = Double.NaN;
      this.reception = Reception.of(from.index, rateBps);
    }

    public Board to() {
      return to;
    }

    /** With the scenario's loss and any cut. At 0 nothing is heard, sensed or disturbed. */
    public double pdr() {
      return pdr;
    }

    Reception reception() {
      return reception;
    }
  }

  private final Simulation simulation;
  private final Scenario scenario;
  private final List<List<Path>> bySender = new ArrayList<>();
  private final List<BiPredicate<Board, Board>> cuts = new ArrayList<>();

  Links(Simulation simulation) {
    this.simulation = simulation;
    this.scenario = simulation.scenario();
    List<Board> boards = simulation.boards();
    boards.forEach(board -> bySender.add(new ArrayList<>()));
    for (Link link : scenario.topology().links()) {
      Path path = add(boards.get(link.from()), boards.get(link.to()), link.rateBps());
      path.quality = link.pdr();
      path.receivedDbm = link.receivedDbm() == null ? Double.NaN : link.receivedDbm();
    }
    bySender.forEach(paths -> paths.forEach(path -> setPower(path, path.receivedDbm)));
  }

  void start() {
    bySender.forEach(paths -> paths.forEach(path -> update(path, true)));
  }

  public List<Path> from(Board sender) {
    return bySender.get(sender.index);
  }

  public @Nullable Path between(Board from, Board to) {
    for (Path path : from(from)) {
      if (path.to.equals(to)) {
        return path;
      }
    }
    return null;
  }

  private Path add(Board from, Board to, long rateBps) {
    LoraSettings lora = scenario.lora();
    Path path = new Path(from, to, lora == null ? rateBps : lora.modulation().rateBps());
    from(from).add(path);
    return path;
  }

  private void setPower(Path path, double dbm) {
    int station = scenario.radio() == RadioKind.LORA ? Radio.EVERYONE : path.from.index;
    path.receivedDbm = dbm;
    // A radio reports the rate at which it sends to that neighbour.
    Path back = between(path.to, path.from);
    path.reception = new Reception(station, (back == null ? path : back).rateBps, dbm, Double.NaN);
  }

  /** Changes one direction; the power is NaN where only the delivery is known. */
  public void set(Board from, Board to, double quality, double receivedDbm) {
    Path path = between(from, to);
    if (path == null && quality > 0) {
      path = add(from, to, Link.DEFAULT_RATE_BPS);
    }
    if (path != null) {
      path.quality = quality;
      setPower(path, receivedDbm);
      update(path, false);
    }
  }

  /** Cuts every link that passes the test, until the returned action is run. */
  public Runnable cut(BiPredicate<Board, Board> test) {
    BiPredicate<Board, Board> cut = (a, b) -> test.test(a, b) || test.test(b, a);
    cuts.add(cut);
    updateAll();
    return () -> {
      cuts.remove(cut);
      updateAll();
    };
  }

  private void updateAll() {
    bySender.forEach(paths -> paths.forEach(path -> update(path, false)));
  }

  private void update(Path path, boolean first) {
    double clear = scenario.radio() == RadioKind.IDEAL ? Math.ceil(path.quality) : path.quality;
    boolean isCut = cuts.stream().anyMatch(cut -> cut.test(path.from, path.to));
    double pdr = isCut ? 0 : clear * (1 - scenario.loss());
    if (first || pdr != path.pdr) {
      path.pdr = pdr;
      simulation.tell(
          observer -> observer.onLink(simulation.nowUs(), path.from, path.to, pdr, path.rateBps));
    }
  }
}
