package org.ringlet.sim.explore;

import static org.ringlet.node.text.Durations.SECOND_US;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.Conditions;
import org.ringlet.sim.scenario.Fault;
import org.ringlet.sim.scenario.RadioKind;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;
import org.ringlet.sim.scenario.Traffic.Kind;
import org.ringlet.sim.topology.Generators;
import org.ringlet.sim.topology.Link;
import org.ringlet.sim.topology.Topology;

/**
 * Networks on any radio under a light load, whose faults all end. They last long enough for {@link
 * ServiceWatch} to require that the mesh forms and then delivers, so their times follow the radio.
 */
final class SteadyRuns {
  private static final int MAX_CROWD = 60;
  private static final double ROOM_M = 20;

  /** About so many messages are sent while delivery is required. */
  private static final int JUDGED_MESSAGES = 120;

  /** Fast radios could take far more, which would only cost time. */
  private static final long MIN_MESSAGE_GAP_US = SECOND_US / 2;

  private static final int LONG_RUN_SILENCES = 600;

  private final Dice dice;
  private final Topology topology;
  private final Scenario.Builder builder;
  private final List<Fault> faults = new ArrayList<>();
  private int gateways;

  /** On LoRa, unless {@link #onAnyRadio} follows. */
  private SteadyRuns(Dice dice, Topology topology) {
    this.dice = dice;
    this.topology = topology;
    this.builder = Scenario.builder(topology).seed(dice.seed).lora(dice.lora());
    this.gateways = dice.oneIn(5) ? 2 : 1;
    builder.conditions(dice.oneIn(3) ? Conditions.FIELD : Conditions.LAB);
  }

  private static SteadyRuns small(Dice dice) {
    return new SteadyRuns(dice, dice.network(dice.between(3, 10)).build());
  }

  private SteadyRuns onAnyRadio() {
    builder.radio(
        dice.one(List.of(RadioKind.LORA, RadioKind.LORA, RadioKind.WIFI, RadioKind.IDEAL)));
    return this;
  }

  /** Half of the runs lose a node or a part of the mesh for a while. */
  static Scenario.Builder lora(Dice dice) {
    return small(dice).withOutages(dice.oneIn(2) ? 0 : dice.between(1, 3)).scenario();
  }

  static Scenario.Builder noGateway(Dice dice) {
    SteadyRuns run = small(dice).onAnyRadio();
    run.gateways = 0;
    return run.withOutages(dice.between(0, 1)).scenario();
  }

  /** Besides the sound links, shortcuts that work well one way and hardly or never the other. */
  static Scenario.Builder lopsided(Dice dice) {
    Topology.Builder network = dice.network(dice.between(4, 10));
    Topology sound = network.build();
    for (int left = 2 * sound.size(); left > 0; left--) {
      List<String> ends = dice.some(sound.names(), 2);
      if (sound.link(sound.indexOf(ends.get(0)), sound.indexOf(ends.get(1))).isEmpty()) {
        double backPdr = dice.one(List.of(0.0, 0.05, 0.05, 0.2));
        network.directed(ends.get(0), ends.get(1), 1, Link.DEFAULT_RATE_BPS);
        network.directed(ends.get(1), ends.get(0), backPdr, Link.DEFAULT_RATE_BPS);
      }
    }
    SteadyRuns run = new SteadyRuns(dice, network.build());
    // The ideal radio would make every such link perfect.
    run.builder.radio(dice.oneIn(3) ? RadioKind.WIFI : RadioKind.LORA);
    return run.scenario();
  }

  static Scenario.Builder flapping(Dice dice) {
    SteadyRuns run = small(dice).onAnyRadio();
    List<Fault.Pair> link = List.of(dice.link(run.topology));
    return run.withRepeated(Fault.Action.CUT, List.of(), link).scenario();
  }

  static Scenario.Builder bootLoop(Dice dice) {
    SteadyRuns run = small(dice).onAnyRadio();
    List<String> node = dice.some(run.topology.names(), 1);
    return run.withRepeated(Fault.Action.KILL, node, List.of()).scenario();
  }

  /** At least one link is on Wi-Fi, and one on LoRa. */
  static Scenario.Builder mixed(Dice dice) {
    SteadyRuns run = small(dice);
    List<Link> pairs =
        run.topology.links().stream().filter(link -> link.from() < link.to()).toList();
    Map<Set<String>, RadioKind> radios = new HashMap<>();
    for (Link link : dice.some(pairs, dice.between(1, pairs.size() - 1))) {
      radios.put(
          Set.of(run.topology.name(link.from()), run.topology.name(link.to())), RadioKind.WIFI);
    }
    run.builder.linkRadios(radios);
    return run.withOutages(dice.between(0, 2)).scenario();
  }

  /** All hear all: in one room, with signal levels, or by a table that has none. */
  static Scenario.Builder crowd(Dice dice) {
    Topology room = Generators.field(dice.between(12, MAX_CROWD), ROOM_M, ROOM_M, dice.seed);
    Topology.Builder table = Topology.builder();
    for (int a = 0; a < room.size(); a++) {
      for (int b = a + 1; b < room.size(); b++) {
        table.link(room.name(a), room.name(b), 1);
      }
    }
    SteadyRuns run = new SteadyRuns(dice, dice.oneIn(3) ? table.build() : room);
    run.builder.radio(dice.oneIn(4) ? RadioKind.WIFI : RadioKind.LORA);
    return run.scenario();
  }

  /** Hours on a fast radio and weeks on LoRa, with a node down now and then. */
  static Scenario.Builder longRun(Dice dice) {
    SteadyRuns run = small(dice).onAnyRadio();
    long idleSilenceUs = run.limits().idleSilenceUs();
    long everyUs = idleSilenceUs * dice.between(10, 60);
    long lastsUs = idleSilenceUs * dice.between(1, 5);
    run.faults.add(
        new Fault(
            everyUs,
            Fault.Action.KILL,
            List.of(),
            1,
            List.of(),
            lastsUs,
            everyUs,
            LONG_RUN_SILENCES * idleSilenceUs));
    return run.scenario();
  }

  private Limits limits() {
    return new Limits(new Simulation(builder.build()));
  }

  /** In whole seconds, which keeps a printed scenario readable. */
  private long upTo(long limitUs) {
    return dice.random.nextLong(1, 2 + limitUs / SECOND_US) * SECOND_US;
  }

  private SteadyRuns withOutages(int count) {
    long formingUs = limits().formingUs();
    for (int left = count; left > 0; left--) {
      boolean kill = dice.oneIn(2);
      List<String> victims =
          dice.some(topology.names(), kill ? 1 : dice.between(1, topology.size() - 1));
      faults.add(
          Fault.once(
              upTo(formingUs),
              kill ? Fault.Action.KILL : Fault.Action.SPLIT,
              victims,
              upTo(formingUs)));
    }
    return this;
  }

  private SteadyRuns withRepeated(Fault.Action action, List<String> nodes, List<Fault.Pair> links) {
    Limits limits = limits();
    long lastsUs = upTo(limits.idleSilenceUs() / dice.one(List.of(4, 64)));
    long everyUs = lastsUs + upTo(limits.idleSilenceUs() / 2);
    long atUs = upTo(limits.formingUs());
    faults.add(
        new Fault(
            atUs, action, nodes, 0, links, lastsUs, everyUs, atUs + dice.between(5, 30) * everyUs));
    return this;
  }

  private Scenario.Builder scenario() {
    Scenario quiet = builder.gateways(dice.some(topology.names(), gateways)).faults(faults).build();
    Limits limits = limits();
    List<Traffic> mix = trafficMix();
    int flows = mix.stream().mapToInt(each -> ServiceWatch.flows(each, quiet)).sum();
    long gapUs = Math.max(MIN_MESSAGE_GAP_US, limits.lightGapUs() * dice.between(1, 3));
    long everyUs = wholeSeconds(gapUs * flows);
    long stopUs =
        wholeSeconds(ServiceWatch.dueUs(quiet, limits) + JUDGED_MESSAGES * everyUs / flows);
    return builder
        .traffic(mix.stream().map(each -> each.timed(0, stopUs, everyUs)).toList())
        .durationUs(stopUs + wholeSeconds(limits.idleSilenceUs()));
  }

  private static long wholeSeconds(long us) {
    return (us / SECOND_US + 1) * SECOND_US;
  }

  /** Not yet timed. */
  private List<Traffic> trafficMix() {
    int bytes = Traffic.DEFAULT_BYTES;
    List<Traffic> mix = new ArrayList<>();
    if (gateways > 0) {
      mix.add(Traffic.of(dice.oneIn(2) ? Kind.UPLINK : Kind.READING, 0, 0, 0, bytes));
    }
    if (gateways > 0 && dice.oneIn(4)) {
      mix.add(Traffic.of(Kind.DOWNLINK, 0, 0, 0, bytes));
    }
    if (gateways == 0 || dice.oneIn(2)) {
      Kind kind = dice.oneIn(2) ? Kind.UNICAST : Kind.CONFIRMED;
      mix.add(Traffic.between(kind, 0, 0, 0, bytes, dice.between(1, 3)));
    }
    if (dice.oneIn(4)) {
      mix.add(new Traffic(Kind.GROUP, 0, 0, 0, bytes, 0, "g", dice.between(2, 3), 1));
    }
    return mix;
  }
}
