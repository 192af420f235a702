package org.ringlet.sim.results;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.ringlet.sim.scenario.Leaves;

/**
 * A run's figures, as in {@code summary.json}; docs/simulator.md explains each.
 *
 * @param wallS the only field that differs between two runs with one seed
 */
public record Summary(
    int format,
    String scenario,
    long seed,
    String radio,
    List<String> radios,
    String conditions,
    Map<String, Object> field,
    double durationS,
    double wallS,
    int nodes,
    int nodesUp,
    int nodesCutOff,
    int ringCorrect,
    int uplinkCorrect,
    double ringSettledS,
    long frames,
    double airtimeS,
    Map<String, AirUse> airtimeByKind,
    @Nullable Double airtimeOverFloor,
    double controlBytesPerNodeS,
    @Nullable Double worstDutyCycle,
    @Nullable Sleep leaves,
    Map<String, Delivery> traffic) {

  static final int FORMAT = 2;

  /**
   * The frames of one purpose.
   *
   * @param formingPerNodeS in the first two hours
   * @param latePerNodeHourS in the second half of the run
   */
  public record AirUse(
      long frames, long bytes, double airtimeS, double formingPerNodeS, double latePerNodeHourS) {
    AirUse plus(AirUse other) {
      return new AirUse(
          frames + other.frames,
          bytes + other.bytes,
          airtimeS + other.airtimeS,
          formingPerNodeS + other.formingPerNodeS,
          latePerNodeHourS + other.latePerNodeHourS);
    }
  }

  /**
   * The wakes of the leaves that sleep.
   *
   * @param sendingS a leaf's own airtime in one wake
   * @param mahPerDay for one leaf, estimated from the {@code supply}
   */
  public record Sleep(
      int wakes,
      double awakeP50S,
      double awakeP99S,
      double sendingS,
      double mahPerDay,
      double whPerDay,
      Leaves.Supply supply) {}

  /** One kind of traffic. Latencies and hops are null if nothing arrived, and hops for streams. */
  public record Delivery(
      int sent,
      int delivered,
      int duplicates,
      @Nullable Double latencyP50S,
      @Nullable Double latencyP99S,
      @Nullable Double meanHops,
      Map<String, Integer> lost) {

    public static Delivery of(List<Tally.Fate> fates) {
      List<Tally.Fate> arrived = fates.stream().filter(Tally.Fate::isDelivered).toList();
      long[] latenciesUs = arrived.stream().mapToLong(Tally.Fate::latencyUs).sorted().toArray();
      Map<String, Integer> lost = new TreeMap<>();
      fates.stream()
          .filter(fate -> !fate.isDelivered())
          .forEach(fate -> lost.merge(fate.cause(), 1, Integer::sum));
      return new Delivery(
          fates.size(),
          arrived.size(),
          fates.stream().mapToInt(Tally.Fate::duplicates).sum(),
          quantileS(latenciesUs, 0.5),
          quantileS(latenciesUs, 0.99),
          arrived.isEmpty() || !arrived.get(0).message.isFollowed()
              ? null
              : arrived.stream().mapToInt(Tally.Fate::hops).average().orElseThrow(),
          lost);
    }

    static @Nullable Double quantileS(long[] sortedUs, double share) {
      return sortedUs.length == 0
          ? null
          : (double) sortedUs[(int) (share * (sortedUs.length - 1))] / 1e6;
    }

    public double share() {
      return (double) delivered / sent;
    }
  }
}
