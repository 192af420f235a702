package org.ringlet.sim.inspect;

import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Numbers;

/** An inspection for a person to read. Long lists are cut short; the JSON has them whole. */
public final class InspectionText {
  private static final int SHOWN = 5;

  private final PrintWriter out;

  private InspectionText(PrintWriter out) {
    this.out = out;
  }

  public static void print(Inspection inspection, PrintWriter out) {
    new InspectionText(out).print(inspection);
  }

  private void print(Inspection net) {
    row("Nodes", net.nodes() + (net.offline() > 0 ? " (" + net.offline() + " offline)" : ""));
    row("Links", net.links() + " (" + net.usableLinks() + " usable: at least 50% both ways)");
    row("Components", net.components() + " (" + net.usableComponents() + " over usable links)");
    row("Diameter", net.diameter() + " hops (" + net.usableDiameter() + " over usable links)");
    list(
        "Weak links",
        net.weakLinks(),
        pair ->
            format(
                "%s - %s: %.0f%% there, %.0f%% back",
                pair.from(), pair.to(), 100 * pair.pdr(), 100 * pair.pdrBack()));
    list(
        "One-way links",
        net.oneWayLinks(),
        pair -> format("%s -> %s: %.0f%%", pair.from(), pair.to(), 100 * pair.pdr()));
    row("Best gateway sites", "by nodes reached, then by hops");
    items(
        net.gatewaySites(),
        site ->
            format(
                "%s: reaches %d, in %.1f hops on average and %d at most",
                site.node(), site.reaches(), site.meanHops(), site.maxHops()));
    out.println();
    row("With a gateway at", String.join(", ", net.gateways()));
    list("Isolated nodes", net.isolated(), name -> name);
    list(
        "Single points of failure",
        net.singlePointsOfFailure(),
        point -> point.node() + ": cuts off " + point.cutsOff());
    if (net.lora() != null) {
      duty(net.lora());
    }
  }

  private void duty(DutyEstimate lora) {
    row(
        "LoRa",
        format(
            "%s, %s MHz, SF%d, %s kHz; %d bytes from each node every %s",
            lora.region(),
            Numbers.format(lora.frequencyMhz()),
            lora.spreadingFactor(),
            Numbers.format(lora.bandwidthKhz()),
            lora.bytes(),
            Durations.format(Math.round(lora.everySeconds() * 1e6))));
    row(
        "Busiest node",
        format(
            "%s sends about %.2f%% of the time, %s the limit of %s%%",
            lora.busiestNode(),
            100 * lora.duty(),
            lora.duty() > lora.limit() ? "OVER" : "within",
            Numbers.format(100 * lora.limit())));
    row(
        "Limit reached at",
        format(
            "a reading every %.0f s, before beacons and collisions", lora.shortestEverySeconds()));
  }

  private <T> void list(String title, List<T> all, Function<T, String> describe) {
    row(title, all.isEmpty() ? "none" : Integer.toString(all.size()));
    items(all, describe);
  }

  private <T> void items(List<T> all, Function<T, String> describe) {
    all.stream().limit(SHOWN).forEach(item -> out.println("  " + describe.apply(item)));
    if (all.size() > SHOWN) {
      out.println("  and " + (all.size() - SHOWN) + " more (--json lists all)");
    }
  }

  private void row(String title, String text) {
    out.println(format("%-25s %s", title, text));
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be one more dependency.
  private static String format(String template, Object... values) {
    return String.format(Locale.ROOT, template, values);
  }
}
