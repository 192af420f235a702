package org.ringlet.sim.explore;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.ringlet.sim.engine.Draws;
import org.ringlet.sim.scenario.Fault;
import org.ringlet.sim.scenario.RadioKind;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;
import org.ringlet.sim.topology.Link;
import org.ringlet.sim.topology.LinkChange;
import org.ringlet.sim.topology.Topology;

/** Small networks with dense faults, which is where protocols' races show. */
public final class RandomScenarios {
  private static final long SECOND_US = 1_000_000;
  private static final long TROUBLE_US = 60 * SECOND_US;

  private final RandomGenerator random;

  private RandomScenarios(long seed) {
    this.random = new SplittableRandom(seed);
  }

  public static Scenario of(long seed) {
    RandomScenarios dice = new RandomScenarios(seed);
    return dice.random.nextInt(4) == 0 ? dice.weather(seed) : dice.scenario(seed);
  }

  private Scenario scenario(long seed) {
    Topology topology = topology(random.nextInt(3, random.nextInt(8) == 0 ? 21 : 10)).build();
    List<String> names = topology.names();
    List<String> gateways = Draws.some(names, Draws.one(List.of(0, 1, 1, 1, 2), random), random);
    boolean wifi = random.nextInt(4) == 0;
    return Scenario.builder(topology)
        .name("explore-" + seed)
        .seed(seed)
        .durationUs(2 * TROUBLE_US)
        .radio(wifi ? RadioKind.WIFI : RadioKind.IDEAL)
        .jitterUs(wifi ? 0 : Draws.one(List.of(0L, 5_000L, 50_000L, 200_000L), random))
        .loss(Draws.one(List.of(0.0, 0.0, 0.1, 0.3), random))
        .gateways(gateways)
        .traffic(traffic(names.size(), !gateways.isEmpty()))
        .faults(faults(topology))
        .build();
  }

  /** No faults, but links that get better and worse, and with them costs and capacities. */
  private Scenario weather(long seed) {
    Topology.Builder builder = topology(random.nextInt(4, 10));
    List<Link> links = builder.build().links();
    long durationUs = 15 * TROUBLE_US;
    for (long atUs = 0; atUs < durationUs; atUs += random.nextInt(1, 30) * SECOND_US) {
      Link link = Draws.one(links, random);
      double pdr = Draws.one(List.of(1.0, 1.0, 0.7, 0.55), random);
      builder.change(new LinkChange(atUs, link.from(), link.to(), pdr));
      builder.change(new LinkChange(atUs, link.to(), link.from(), pdr));
    }
    Topology topology = builder.build();
    return Scenario.builder(topology)
        .name("explore-" + seed)
        .seed(seed)
        .durationUs(durationUs)
        .radio(RadioKind.WIFI)
        .gateways(Draws.some(topology.names(), 1, random))
        .traffic(
            List.of(
                Traffic.of(Traffic.Kind.UPLINK, SECOND_US, durationUs, 5 * SECOND_US, bytes()),
                group(topology.size(), durationUs)))
        .build();
  }

  private Traffic group(int size, long stopUs) {
    int members = random.nextInt(2, size + 1);
    return new Traffic(
        Traffic.Kind.GROUP, SECOND_US, stopUs, 5 * SECOND_US, bytes(), 0, "g", members, 1);
  }

  /** A random tree, as often stringy as bushy, with some further links. */
  private Topology.Builder topology(int size) {
    Topology.Builder builder = Topology.builder();
    int reach = random.nextBoolean() ? 2 : size;
    for (int node = 1; node < size; node++) {
      link(builder, random.nextInt(Math.max(0, node - reach), node), node);
    }
    for (int extra = random.nextInt(size + 1); extra > 0; extra--) {
      int node = random.nextInt(1, size);
      link(builder, random.nextInt(node), node);
    }
    return builder;
  }

  private void link(Topology.Builder builder, int a, int b) {
    builder.link("n" + a, "n" + b, Draws.one(List.of(1.0, 1.0, 0.9, 0.75), random));
  }

  /** Traffic makes nodes notice a fault at once, and at different moments. */
  private List<Traffic> traffic(int size, boolean hasGateway) {
    List<Traffic> traffic = new ArrayList<>();
    long everyUs = random.nextInt(1, 6) * SECOND_US;
    traffic.add(Traffic.unicast(SECOND_US, TROUBLE_US, everyUs, bytes(), random.nextInt(1, size)));
    traffic.add(group(size, TROUBLE_US));
    if (hasGateway) {
      traffic.add(Traffic.of(Traffic.Kind.UPLINK, SECOND_US, TROUBLE_US, everyUs, bytes()));
      traffic.add(Traffic.of(Traffic.Kind.READING, SECOND_US, TROUBLE_US, 4 * everyUs, bytes()));
    }
    return traffic;
  }

  private int bytes() {
    return random.nextInt(16) == 0 ? Traffic.MAX_BYTES : Traffic.DEFAULT_BYTES;
  }

  private List<Fault> faults(Topology topology) {
    List<Fault> faults = new ArrayList<>();
    List<String> names = topology.names();
    boolean corrupts = random.nextInt(3) == 0;
    long atUs = 0;
    for (int left = random.nextInt(1, 10); left > 0; left--) {
      // Half of the faults strike while the mesh is still dealing with the last.
      atUs += 1000 * random.nextLong(1, random.nextBoolean() ? 1500 : 6000);
      long lastsUs = random.nextInt(4) == 0 ? 0 : 1000 * random.nextLong(100, 30_000);
      List<String> one = Draws.some(names, 1, random);
      List<String> many = Draws.some(names, random.nextInt(1, names.size() + 1), random);
      Link link = Draws.one(topology.links(), random);
      Fault.Pair pair = new Fault.Pair(topology.name(link.from()), topology.name(link.to()));
      faults.add(
          switch (random.nextInt(corrupts ? 7 : 5)) {
            case 0 ->
                Fault.once(atUs, Fault.Action.KILL, one, lastsUs == 0 ? 0 : lastsUs + SECOND_US);
            case 1 -> Fault.once(atUs, Fault.Action.REBOOT, one, 0);
            case 2 -> Fault.once(atUs, Fault.Action.SPLIT, many, lastsUs);
            case 3, 4 -> Fault.cut(atUs, List.of(pair), lastsUs);
            default -> Fault.once(atUs, Fault.Action.CORRUPT, many, 0);
          });
    }
    return faults;
  }
}
