package org.ringlet.sim.engine;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.sim.scenario.RadioKind;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.Link;
import org.ringlet.sim.topology.Topology;

/** Who hears whom, and how well, as faults and movement change it. */
public final class Links {
  /** One direction between two boards. */
  public static final class Path {
    final Board from;
    final Board to;
    final RadioKind radio;
    final long rateBps;
    final Fading.Pair pairFading;

    /** The mean level; NaN for a link from a table. */
    double receivedDbm = Double.NaN;

    /** The long-run share of frames that arrive, before the scenario's loss and any cut. */
    double quality;

    boolean isCut;
    private double pdr;
    private @Nullable Path back;

    private Path(Board from, Board to, RadioKind radio, long rateBps, Fading.Pair pairFading) {
      this.from = from;
      this.to = to;
      this.radio = radio;
      this.rateBps = rateBps;
      this.pairFading = pairFading;
    }

    public Board to() {
      return to;
    }

    public RadioKind radio() {
      return radio;
    }

    /** The long-run mean, with the scenario's loss and any cut. At 0 nothing is heard or sensed. */
    public double pdr() {
      return pdr;
    }

    /** That of the worse direction. */
    public double pdrBothWays() {
      return back == null ? 0 : Math.min(pdr, back.pdr);
    }

    boolean hasLevel() {
      return !Double.isNaN(receivedDbm);
    }

    /** The receiver's radio reports the rate at which it sends to that neighbour. */
    long reportedRateBps() {
      return back == null ? rateBps : back.rateBps;
    }
  }

  private final Simulation simulation;
  private final Scenario scenario;
  private final Fading fading;
  private final List<List<Path>> bySender = new ArrayList<>();
  private final Map<Integer, Path> byEnds = new HashMap<>();
  private final List<BiPredicate<Board, Board>> cuts = new ArrayList<>();

  Links(Simulation simulation, Fading fading) {
    this.simulation = simulation;
    this.scenario = simulation.scenario();
    this.fading = fading;
    List<Board> boards = simulation.boards();
    boards.forEach(board -> bySender.add(new ArrayList<>()));
    for (Link link : fading.widen(scenario.topology()).links()) {
      Path path = add(boards.get(link.from()), boards.get(link.to()), link.rateBps());
      Double dbm = link.receivedDbm();
      path.receivedDbm = dbm == null ? Double.NaN : dbm;
      path.quality =
          dbm != null && scenario.topology().linksFromPositions()
              ? fading.meanPdr(dbm)
              : link.pdr();
    }
  }

  /** Tells of every link, except of those that only interfere. */
  void start() {
    bySender.forEach(
        paths -> paths.forEach(path -> update(path, path.quality > 0 || !path.hasLevel())));
  }

  /** On all of its radios. */
  public List<Path> from(Board sender) {
    return bySender.get(sender.index);
  }

  public @Nullable Path between(Board from, Board to) {
    return byEnds.get(ends(from, to));
  }

  private static int ends(Board from, Board to) {
    return from.index * Topology.MAX_NODES + to.index;
  }

  private Path add(Board from, Board to, long listedRateBps) {
    RadioKind radio = scenario.radioBetween(from.name(), to.name());
    LoraSettings lora = scenario.lora();
    long rateBps =
        radio == RadioKind.LORA && lora != null ? lora.modulation().rateBps() : listedRateBps;
    Path back = between(to, from);
    Path path =
        new Path(from, to, radio, rateBps, back == null ? fading.pair(from, to) : back.pairFading);
    if (back != null) {
      path.back = back;
      back.back = path;
    }
    from(from).add(path);
    byEnds.put(ends(from, to), path);
    return path;
  }

  /** Gives one direction a mean level, and the delivery that follows from it. */
  void setLevel(Board from, Board to, double receivedDbm) {
    set(from, to, fading.meanPdr(receivedDbm), receivedDbm);
  }

  /** Changes one direction; the power is NaN where only the delivery is known. */
  public void set(Board from, Board to, double quality, double receivedDbm) {
    Path path = between(from, to);
    if (path == null && (quality > 0 || fading.isInReach(receivedDbm))) {
      path = add(from, to, Link.DEFAULT_RATE_BPS);
    }
    if (path != null) {
      path.quality = quality;
      path.receivedDbm = receivedDbm;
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

  private void update(Path path, boolean tellAnyway) {
    double clear = path.radio == RadioKind.IDEAL ? Math.ceil(path.quality) : path.quality;
    path.isCut = cuts.stream().anyMatch(cut -> cut.test(path.from, path.to));
    double pdr = path.isCut ? 0 : clear * (1 - scenario.loss());
    if (tellAnyway || pdr != path.pdr) {
      path.pdr = pdr;
      simulation.tell(
          observer -> observer.onLink(simulation.nowUs(), path.from, path.to, pdr, path.rateBps));
    }
  }
}
