package org.ringlet.sim.results;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Numbers;
import org.ringlet.sim.scenario.Condition;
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

  /** Keeps the lines within 100 columns, with their title. */
  private static final int CONDITIONS_WIDTH = 86;

  /**
   * The frames of one purpose.
   *
   * @param formingPerNodeS in the first two hours
   * @param latePerNodeHourS in the second half of the run
   */
  public record AirUse(
      long frames, long bytes, double airtimeS, double formingPerNodeS, double latePerNodeHourS) {
    private AirUse plus(AirUse other) {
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

    private static @Nullable Double quantileS(long[] sortedUs, double share) {
      return sortedUs.length == 0
          ? null
          : (double) sortedUs[(int) (share * (sortedUs.length - 1))] / 1e6;
    }

    public double share() {
      return (double) delivered / sent;
    }
  }

  /** For people. */
  public void print(PrintWriter out) {
    line(
        out,
        "%s, seed %d: %d nodes on %s radios, in the %s",
        scenario,
        seed,
        nodes,
        String.join(" and ", radios),
        conditions);
    printConditions(out);
    line(out, "  time     %.0f s simulated in %.1f s", durationS, wallS);
    line(out, "  nodes    %d up at the end, %d with no way to a gateway", nodesUp, nodesCutOff);
    line(
        out,
        "  ring     %d know the right neighbours for node-to-node routing; last change at %.1f s",
        ringCorrect,
        ringSettledS);
    line(out, "  uplink   %d know their best way to a gateway", uplinkCorrect);
    line(out, "  air      %d frames, %.1f s in all", frames, airtimeS);
    line(
        out, "  control  %.2f bytes per node and second in the last quarter", controlBytesPerNodeS);
    if (worstDutyCycle != null) {
      line(out, "  duty     %.3f%% in the busiest node's busiest hour", 100 * worstDutyCycle);
    }
    if (airtimeOverFloor != null) {
      line(
          out,
          "  cost     the run's second half took %.2f times the airtime that its readings alone would need",
          airtimeOverFloor);
    }
    if (leaves != null) {
      printLeaves(out, leaves);
    }
    printAirtime(out);
    if (!traffic.isEmpty()) {
      line(out, "%n  traffic       sent  delivered    median       99%%   hops  not delivered");
    }
    traffic.forEach(
        (kind, each) ->
            line(
                out,
                "  %-9s %8d   %7.3f%% %9s %9s %6s  %s",
                kind,
                each.sent,
                100 * each.share(),
                orDash("%.3f s", each.latencyP50S),
                orDash("%.3f s", each.latencyP99S),
                orDash("%.1f", each.meanHops),
                each.lost.entrySet().stream()
                    .map(loss -> loss.getValue() + " " + loss.getKey().replace('_', ' '))
                    .collect(Collectors.joining(", "))));
  }

  private void printConditions(PrintWriter out) {
    List<String> lines = new ArrayList<>();
    field.forEach(
        (key, value) -> {
          String phrase =
              Condition.valueOf(key.toUpperCase(Locale.ROOT))
                  .describe(
                      value instanceof Double number ? Numbers.format(number) : value.toString());
          int last = lines.size() - 1;
          if (last >= 0 && lines.get(last).length() + phrase.length() < CONDITIONS_WIDTH) {
            lines.set(last, lines.get(last) + "; " + phrase);
          } else {
            lines.add(phrase);
          }
        });
    for (int i = 0; i < lines.size(); i++) {
      line(out, "  %-8s %s", i == 0 ? "field" : "", lines.get(i));
    }
  }

  private static void printLeaves(PrintWriter out, Sleep sleep) {
    line(
        out,
        "  leaves   %d wakes; awake for %.1f s (median), %.1f s (99%%); sending for %.2f s in each",
        sleep.wakes,
        sleep.awakeP50S,
        sleep.awakeP99S,
        sleep.sendingS);
    line(
        out,
        "  energy   about %.0f mAh (%.2f Wh) a leaf and day, at %s mA awake, %s mA asleep and %.0f s to boot",
        sleep.mahPerDay,
        sleep.whPerDay,
        Numbers.format(sleep.supply.awakeMa()),
        Numbers.format(sleep.supply.asleepMa()),
        sleep.supply.bootUs() / 1e6);
  }

  private void printAirtime(PrintWriter out) {
    if (frames == 0) {
      return;
    }
    Map<String, AirUse> rows = new LinkedHashMap<>(airtimeByKind);
    rows.values().removeIf(use -> use.frames == 0);
    rows.put("all", airtimeByKind.values().stream().reduce(AirUse::plus).orElseThrow());
    String heading = "  %-15s %9s %6s %7s %18s %22s";
    out.println();
    line(out, heading, "", "", "bytes", "", "seconds per node", "seconds per node and");
    line(
        out,
        heading,
        "airtime",
        "frames",
        "each",
        "share",
        "in the first 2 h",
        "hour, in the 2nd half");
    rows.forEach(
        (kind, use) ->
            line(
                out,
                "  %-15s %9d %6.0f %6.1f%% %18.3f %22.3f",
                kind,
                use.frames,
                (double) use.bytes / (double) use.frames,
                100 * use.airtimeS / airtimeS,
                use.formingPerNodeS,
                use.latePerNodeHourS));
  }

  private static String orDash(String format, @Nullable Double value) {
    return value == null ? "-" : String.format(Locale.ROOT, format, value);
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not worth a dependency.
  private static void line(PrintWriter out, String format, Object... values) {
    out.println(String.format(Locale.ROOT, format, values).stripTrailing());
  }
}
