package org.ringlet.sim.results;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Numbers;
import org.ringlet.sim.results.Summary.AirUse;
import org.ringlet.sim.results.Summary.Sleep;
import org.ringlet.sim.scenario.Condition;

/** A run's figures for a person to read. */
public final class SummaryText {
  /** Keeps the lines within 100 columns, with their title. */
  private static final int CONDITIONS_WIDTH = 86;

  private SummaryText() {}

  public static void print(Summary run, PrintWriter out) {
    line(
        out,
        "%s, seed %d: %d nodes on %s radios, in the %s",
        run.scenario(),
        run.seed(),
        run.nodes(),
        String.join(" and ", run.radios()),
        run.conditions());
    printConditions(run, out);
    line(out, "  time     %.0f s simulated in %.1f s", run.durationS(), run.wallS());
    line(
        out,
        "  nodes    %d up at the end, %d with no way to a gateway",
        run.nodesUp(),
        run.nodesCutOff());
    line(
        out,
        "  ring     %d know the right neighbours for node-to-node routing; last change at %.1f s",
        run.ringCorrect(),
        run.ringSettledS());
    line(out, "  uplink   %d know their best way to a gateway", run.uplinkCorrect());
    line(out, "  air      %d frames, %.1f s in all", run.frames(), run.airtimeS());
    line(
        out,
        "  control  %.2f bytes per node and second in the last quarter",
        run.controlBytesPerNodeS());
    if (run.worstDutyCycle() != null) {
      line(out, "  duty     %.3f%% in the busiest node's busiest hour", 100 * run.worstDutyCycle());
    }
    if (run.airtimeOverFloor() != null) {
      line(
          out,
          "  cost     the run's second half took %.2f times the airtime that its readings alone would need",
          run.airtimeOverFloor());
    }
    if (run.leaves() != null) {
      printLeaves(out, run.leaves());
    }
    printAirtime(run, out);
    if (!run.traffic().isEmpty()) {
      line(out, "%n  traffic       sent  delivered    median       99%%   hops  not delivered");
    }
    run.traffic()
        .forEach(
            (kind, each) ->
                line(
                    out,
                    "  %-9s %8d   %7.3f%% %9s %9s %6s  %s",
                    kind,
                    each.sent(),
                    100 * each.share(),
                    orDash("%.3f s", each.latencyP50S()),
                    orDash("%.3f s", each.latencyP99S()),
                    orDash("%.1f", each.meanHops()),
                    each.lost().entrySet().stream()
                        .map(loss -> loss.getValue() + " " + loss.getKey().replace('_', ' '))
                        .collect(Collectors.joining(", "))));
  }

  private static void printConditions(Summary run, PrintWriter out) {
    List<String> lines = new ArrayList<>();
    run.field()
        .forEach(
            (key, value) -> {
              String phrase =
                  Condition.valueOf(key.toUpperCase(Locale.ROOT))
                      .describe(
                          value instanceof Double number
                              ? Numbers.format(number)
                              : value.toString());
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
        sleep.wakes(),
        sleep.awakeP50S(),
        sleep.awakeP99S(),
        sleep.sendingS());
    line(
        out,
        "  energy   about %.0f mAh (%.2f Wh) a leaf and day, at %s mA awake, %s mA asleep and %.0f s to boot",
        sleep.mahPerDay(),
        sleep.whPerDay(),
        Numbers.format(sleep.supply().awakeMa()),
        Numbers.format(sleep.supply().asleepMa()),
        sleep.supply().bootUs() / 1e6);
  }

  private static void printAirtime(Summary run, PrintWriter out) {
    if (run.frames() == 0) {
      return;
    }
    Map<String, AirUse> rows = new LinkedHashMap<>(run.airtimeByKind());
    rows.values().removeIf(use -> use.frames() == 0);
    rows.put("all", run.airtimeByKind().values().stream().reduce(AirUse::plus).orElseThrow());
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
                use.frames(),
                (double) use.bytes() / (double) use.frames(),
                100 * use.airtimeS() / run.airtimeS(),
                use.formingPerNodeS(),
                use.latePerNodeHourS()));
  }

  private static String orDash(String format, @Nullable Double value) {
    return value == null ? "-" : String.format(Locale.ROOT, format, value);
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not worth a dependency.
  private static void line(PrintWriter out, String format, Object... values) {
    out.println(String.format(Locale.ROOT, format, values).stripTrailing());
  }
}
