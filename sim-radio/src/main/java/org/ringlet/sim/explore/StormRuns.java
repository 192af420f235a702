package org.ringlet.sim.explore;

import static org.ringlet.node.text.Durations.MILLISECOND_US;
import static org.ringlet.node.text.Durations.MINUTE_US;
import static org.ringlet.node.text.Durations.SECOND_US;

import java.util.ArrayList;
import java.util.List;
import org.ringlet.sim.scenario.Fault;
import org.ringlet.sim.scenario.RadioKind;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;
import org.ringlet.sim.scenario.Traffic.Kind;
import org.ringlet.sim.topology.Link;
import org.ringlet.sim.topology.LinkChange;
import org.ringlet.sim.topology.Topology;

/** Small networks on fast radios with dense faults, which is where protocols' races show. */
final class StormRuns {
  private static final long TROUBLE_US = MINUTE_US;
  private static final long RARE_US = 5 * SECOND_US;

  private final Dice dice;
  private final Topology topology;
  private final List<String> gateways;
  private final List<Traffic> traffic = new ArrayList<>();
  private final List<Fault> faults = new ArrayList<>();

  private StormRuns(Dice dice) {
    this.dice = dice;
    this.topology = dice.network(dice.between(3, dice.oneIn(8) ? 20 : 9)).build();
    this.gateways = dice.some(topology.names(), dice.one(List.of(0, 1, 1, 1, 2)));
    addTraffic();
    addFaults();
  }

  static Scenario.Builder faults(Dice dice) {
    return new StormRuns(dice).scenario();
  }

  static Scenario.Builder groups(Dice dice) {
    StormRuns run = new StormRuns(dice);
    run.traffic.add(group(dice, run.topology.size(), TROUBLE_US));
    return run.scenario();
  }

  static Scenario.Builder streams(Dice dice) {
    StormRuns run = new StormRuns(dice);
    long everyUs = dice.between(200, 3000) * MILLISECOND_US;
    int senders = dice.between(1, run.topology.size() - run.gateways.size());
    run.traffic.add(Traffic.stream(SECOND_US, TROUBLE_US, everyUs, bytes(dice), senders));
    return run.scenario();
  }

  /** One node gets another's address, from the start or amid the trouble. */
  static Scenario.Builder twins(Dice dice) {
    StormRuns run = new StormRuns(dice);
    List<String> others =
        run.topology.names().stream().filter(name -> !run.gateways.contains(name)).toList();
    long atUs = dice.oneIn(2) ? 0 : dice.between(1, 30_000) * MILLISECOND_US;
    List<String> pair = others.size() < 2 ? run.gateways : dice.some(others, 2);
    run.faults.add(Fault.once(atUs, Fault.Action.CLONE, pair, 0));
    return run.scenario();
  }

  /** No faults, but links that get better and worse, and with them costs and capacities. */
  static Scenario.Builder weather(Dice dice) {
    Topology.Builder builder = dice.network(dice.between(4, 9));
    List<Link> links = builder.build().links();
    long durationUs = 15 * MINUTE_US;
    for (long atUs = 0; atUs < durationUs; atUs += dice.between(1, 29) * SECOND_US) {
      Link link = dice.one(links);
      double pdr = dice.one(List.of(1.0, 1.0, 0.7, 0.55));
      builder.change(new LinkChange(atUs, link.from(), link.to(), pdr));
      builder.change(new LinkChange(atUs, link.to(), link.from(), pdr));
    }
    Topology topology = builder.build();
    return Scenario.builder(topology)
        .durationUs(durationUs)
        .radio(RadioKind.WIFI)
        .gateways(dice.some(topology.names(), 1))
        .traffic(
            List.of(
                Traffic.of(Kind.UPLINK, SECOND_US, durationUs, RARE_US, bytes(dice)),
                group(dice, topology.size(), durationUs)));
  }

  private Scenario.Builder scenario() {
    boolean wifi = dice.oneIn(4);
    return Scenario.builder(topology)
        .durationUs(2 * TROUBLE_US)
        .radio(wifi ? RadioKind.WIFI : RadioKind.IDEAL)
        .jitterUs(wifi ? 0 : dice.one(List.of(0, 5, 50, 200)) * MILLISECOND_US)
        .loss(dice.one(List.of(0.0, 0.0, 0.1, 0.3)))
        .gateways(gateways)
        .traffic(traffic)
        .faults(faults);
  }

  private static Traffic group(Dice dice, int size, long stopUs) {
    int members = dice.between(2, size);
    return new Traffic(Kind.GROUP, SECOND_US, stopUs, RARE_US, bytes(dice), 0, "g", members, 1);
  }

  private static int bytes(Dice dice) {
    return dice.oneIn(16) ? Traffic.MAX_BYTES : Traffic.DEFAULT_BYTES;
  }

  /** Traffic makes nodes notice a fault at once, and at different moments. */
  private void addTraffic() {
    long everyUs = dice.between(1, 5) * SECOND_US;
    Kind kind = dice.oneIn(3) ? Kind.CONFIRMED : Kind.UNICAST;
    int pairs = dice.between(1, topology.size() - 1);
    traffic.add(Traffic.between(kind, SECOND_US, TROUBLE_US, everyUs, bytes(dice), pairs));
    if (!gateways.isEmpty()) {
      traffic.add(Traffic.of(Kind.UPLINK, SECOND_US, TROUBLE_US, everyUs, bytes(dice)));
      traffic.add(Traffic.of(Kind.READING, SECOND_US, TROUBLE_US, 4 * everyUs, bytes(dice)));
    }
  }

  private void addFaults() {
    List<String> names = topology.names();
    boolean corrupts = dice.oneIn(3);
    long atUs = 0;
    for (int left = dice.between(1, 9); left > 0; left--) {
      // Half of the faults strike while the mesh is still dealing with the last.
      atUs += dice.between(1, dice.oneIn(2) ? 1500 : 6000) * MILLISECOND_US;
      long lastsUs = dice.oneIn(4) ? 0 : dice.between(100, 30_000) * MILLISECOND_US;
      List<String> one = dice.some(names, 1);
      List<String> many = dice.some(names, dice.between(1, names.size()));
      faults.add(
          switch (dice.between(0, corrupts ? 6 : 4)) {
            case 0 ->
                Fault.once(atUs, Fault.Action.KILL, one, lastsUs == 0 ? 0 : lastsUs + SECOND_US);
            case 1 -> Fault.once(atUs, Fault.Action.REBOOT, one, 0);
            case 2 -> Fault.once(atUs, Fault.Action.SPLIT, many, lastsUs);
            case 3, 4 -> Fault.cut(atUs, List.of(dice.link(topology)), lastsUs);
            default -> Fault.once(atUs, Fault.Action.CORRUPT, many, 0);
          });
    }
  }
}
