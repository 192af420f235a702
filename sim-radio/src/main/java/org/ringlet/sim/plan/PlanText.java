package org.ringlet.sim.plan;

import java.io.PrintWriter;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.inspect.InspectionText;
import org.ringlet.sim.inspect.Sheet;
import org.ringlet.sim.inspect.Verdict;

/** A plan for a person to read. */
public final class PlanText {
  private PlanText() {}

  public static void print(Plan plan, Plan.Advice advice, PrintWriter out) {
    Sheet sheet = new Sheet(out);
    InspectionText.area(sheet, plan.scenario().sitesByPlace());
    sheet.row("Spreading factor", Integer.toString(advice.spreadingFactor()));
    sheet.row("Gateways at", String.join(", ", advice.gateways()));
    parts(plan.parts(), advice.gateways(), sheet);
    sheet.list(
        "Relays to add",
        advice.relays(),
        relay ->
            "%s at %s, %d m from %s"
                .formatted(
                    relay.name(),
                    Sheet.place(relay.place(), relay.position()),
                    relay.distanceM(),
                    relay.near()));
    InspectionText.propagation(sheet, plan.scenario());
    Set<String> relays = advice.relays().stream().map(Plan.Relay::name).collect(Collectors.toSet());
    advice.verdict().nodes().stream()
        .filter(node -> !relays.contains(node.node()))
        .min(Comparator.comparingDouble(Verdict.NodeChance::redundant))
        .ifPresent(
            node -> sheet.row("Weakest node", InspectionText.chances(node, advice.verdict())));
    out.println();
    trial(plan.trial(), sheet);
    out.println();
    out.println(
        "Designs that were compared (an airtime above 100% is more than the planner allows)");
    out.println("  SF  gateways  relays  airtime");
    for (Plan.Alternative each : advice.alternatives()) {
      out.printf(
          Locale.ROOT,
          "  %2d  %8d  %6d  %6.0f%%%s%n",
          each.spreadingFactor(),
          each.gateways(),
          each.relays(),
          100 * each.airtimeShare(),
          advice.trials().stream()
              .filter(
                  t ->
                      t.spreadingFactor() == each.spreadingFactor()
                          && t.gateways() == each.gateways())
              .map(
                  t ->
                      String.format(Locale.ROOT, "  simulated: %.1f%% arrived", 100 * t.delivery()))
              .findFirst()
              .orElse(""));
    }
  }

  private static void parts(List<List<String>> parts, List<String> gateways, Sheet sheet) {
    if (parts.size() < 2) {
      return;
    }
    sheet.row("Separate parts", parts.size() + ", out of each other's range");
    sheet.items(
        parts,
        part ->
            part.size() == 1
                ? part.get(0) + " alone"
                : Spelling.count(part.size(), "node")
                    + " around "
                    + part.stream().filter(gateways::contains).collect(Collectors.joining(", ")));
  }

  private static void trial(Trial trial, Sheet sheet) {
    sheet.row(
        "Simulation",
        (trial.passed() ? "passed" : "FAILED")
            + (trial.failed() == null ? "" : ", with " + trial.failed() + " switched off halfway"));
    sheet.row(
        "Readings",
        "%d of %d arrived".formatted(trial.delivered(), trial.sent())
            + (trial.delivered() == 0
                ? ""
                : "; 99%% of them took %d s or less"
                    .formatted(Math.max(1, (long) Math.ceil(trial.latencyP99S())))));
    sheet.row(
        "Left without a gateway",
        trial.cutOff().isEmpty()
            ? "none"
            : Spelling.count(trial.cutOff().size(), "node")
                + " in this run, whose readings are not counted");
    sheet.items(trial.cutOff(), name -> name);
    sheet.row(
        "Busiest hour",
        String.format(Locale.ROOT, "one node sent for %.2f%% of it", 100 * trial.worstDuty()));
  }
}
