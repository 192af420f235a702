package org.ringlet.sim.explore;

import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;
import org.ringlet.hal.lora.Region;
import org.ringlet.sim.engine.Draws;
import org.ringlet.sim.scenario.Fault;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.Link;
import org.ringlet.sim.topology.Topology;

/** The seeded choices that all classes of run are made of. */
final class Dice {
  /** In EU868's sub-bands of 10%, 1% and 0.1%, and in IN865 with its 2.5%. */
  private static final List<Channel> CHANNELS =
      List.of(
          new Channel(Region.EU868, 869_525_000),
          new Channel(Region.EU868, 869_525_000),
          new Channel(Region.EU868, 868_300_000),
          new Channel(Region.EU868, 868_300_000),
          new Channel(Region.EU868, 868_950_000),
          new Channel(Region.IN865, 866_000_000));

  private record Channel(Region region, long frequencyHz) {}

  final long seed;
  final RandomGenerator random;

  Dice(long seed) {
    this.seed = seed;
    this.random = new SplittableRandom(seed);
  }

  boolean oneIn(int cases) {
    return random.nextInt(cases) == 0;
  }

  /** Both bounds included. */
  int between(int least, int most) {
    return random.nextInt(least, most + 1);
  }

  <T> T one(List<T> items) {
    return Draws.one(items, random);
  }

  <T> List<T> some(List<T> items, int count) {
    return Draws.some(items, count, random);
  }

  Fault.Pair link(Topology topology) {
    Link link = one(topology.links());
    return new Fault.Pair(topology.name(link.from()), topology.name(link.to()));
  }

  /** A random tree, as often stringy as bushy, with some further links. */
  Topology.Builder network(int size) {
    Topology.Builder builder = Topology.builder();
    int reach = random.nextBoolean() ? 2 : size;
    for (int node = 1; node < size; node++) {
      join(builder, random.nextInt(Math.max(0, node - reach), node), node);
    }
    for (int extra = random.nextInt(size + 1); extra > 0; extra--) {
      int node = random.nextInt(1, size);
      join(builder, random.nextInt(node), node);
    }
    return builder;
  }

  private void join(Topology.Builder builder, int a, int b) {
    builder.link("n" + a, "n" + b, one(List.of(1.0, 1.0, 0.9, 0.75)));
  }

  /** Any spreading factor under any duty cycle, among the settings that a node accepts. */
  LoraSettings lora() {
    while (true) {
      Channel channel = one(CHANNELS);
      Modulation modulation =
          new Modulation(
              between(7, 12),
              channel.region == Region.EU868 && oneIn(4) ? 250_000 : 125_000,
              Modulation.DEFAULT_CODING_RATE,
              oneIn(4) ? 16 : Modulation.DEFAULT_PREAMBLE_SYMBOLS);
      LoraSettings lora =
          new LoraSettings(
              channel.region,
              channel.frequencyHz,
              modulation,
              LoraSettings.DEFAULT_POWER_DBM,
              LoraSettings.DEFAULT_ANTENNA_GAIN_DBI);
      if (Scenarios.nodesAccept(lora)) {
        return lora;
      }
    }
  }
}
