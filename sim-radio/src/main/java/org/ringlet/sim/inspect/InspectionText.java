package org.ringlet.sim.inspect;

import java.io.PrintWriter;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.Preset;
import org.ringlet.sim.topology.Propagation;
import org.ringlet.sim.topology.Topology;

/** An inspection for a person to read. */
public final class InspectionText {
  private static final double LIKELY = 0.9;
  private static final double DOUBTFUL = 0.5;

  /** A node is worth naming if its failure cuts off this many others on average. */
  private static final double NOTABLE_CUT = 0.1;

  private final PrintWriter out;
  private final Sheet sheet;

  private InspectionText(PrintWriter out) {
    this.out = out;
    this.sheet = new Sheet(out);
  }

  public static void print(Scenario scenario, Inspection net, PrintWriter out) {
    InspectionText text = new InspectionText(out);
    text.sheet.row(
        "Nodes", net.nodes() + (net.offline() > 0 ? " (" + net.offline() + " offline)" : ""));
    if (net.area() != null) {
      area(text.sheet, net.area());
    }
    if (net.verdict() == null) {
      text.links(net);
    } else {
      propagation(text.sheet, scenario);
      text.verdict(net.verdict());
    }
  }

  /** Shows where the nodes are, if they have positions. */
  public static void area(Sheet sheet, Topology topology) {
    Area area = Area.of(topology);
    if (area != null) {
      area(sheet, area);
    }
  }

  private static void area(Sheet sheet, Area area) {
    sheet.row("Centre", Sheet.place(area.centre(), area.centreM()));
    sheet.row(
        "Extent",
        format(
            "%.2f km east to west, %.2f km north to south",
            area.eastWestM() / 1e3, area.northSouthM() / 1e3));
  }

  /** Says which model the chances rest on. */
  public static void propagation(Sheet sheet, Scenario scenario) {
    Propagation model = scenario.propagation();
    String origin =
        Stream.of(Preset.values())
            .filter(preset -> preset.at(model.frequencyHz()).hasSameLaw(model))
            .map(preset -> "the preset " + preset.name().toLowerCase(Locale.ROOT))
            .findFirst()
            .orElse(
                Propagation.typicalAt(model.frequencyHz()).hasSameLaw(model)
                    ? "a HOPEFUL guess (choose --propagation town, forest or coast)"
                    : "your own model");
    sheet.row(
        "Propagation", origin + (model.terrain() == null ? ", on flat ground" : ", with terrain"));
    sheet.row(
        "Range",
        format(
            "half of all links work at %.0f m, between antennas at %s m",
            scenario.pathLoss().rangeM(0), Numbers.format(model.antennaHeightM())));
  }

  private void verdict(Verdict verdict) {
    List<Verdict.LinkChance> doubtful =
        verdict.links().stream()
            .filter(link -> link.chance() >= DOUBTFUL && link.chance() < LIKELY)
            .toList();
    sheet.row(
        "Likely links",
        verdict.links().stream().filter(link -> link.chance() >= LIKELY).count()
            + ", with a chance of 90% or more");
    sheet.row("Doubtful links", doubtful.size() + ", with a chance from 50% to 90%");
    sheet.items(
        doubtful,
        link ->
            format(
                "%s - %s: %s over %d m",
                link.from(), link.to(), percent(link.chance()), link.distanceM()));
    out.println();
    sheet.row("With a gateway at", String.join(", ", verdict.gateways()));
    sheet.row(
        "All nodes connected",
        format(
            "a chance of %s, from %d random draws of the links",
            percent(verdict.allConnected()), verdict.draws()));
    sheet.list(
        "Nodes at risk",
        verdict.nodes().stream().filter(node -> node.redundant() < LIKELY).toList(),
        node -> chances(node, verdict));
    sheet.list(
        "Single points of failure",
        verdict.nodes().stream()
            .filter(node -> node.cutsOff() >= NOTABLE_CUT)
            .sorted(Comparator.comparingDouble(node -> -node.cutsOff()))
            .toList(),
        node ->
            format(
                "%s: if it fails, on average %.1f other nodes lose their way to a gateway",
                node.node(), node.cutsOff()));
    if (verdict.lora() != null) {
      duty(verdict.lora());
    }
  }

  public static String chances(Verdict.NodeChance node, Verdict verdict) {
    String connected =
        format("%s: %s chance to reach a gateway", node.node(), percent(node.connected()));
    // Gateways are not taken to fail, so a lone node has no other that could.
    boolean alone =
        verdict.nodes().stream()
            .map(Verdict.NodeChance::node)
            .allMatch(name -> name.equals(node.node()) || verdict.gateways().contains(name));
    return alone
        ? connected
        : format("%s, %s whichever other node fails", connected, percent(node.redundant()));
  }

  /** Rounded down, so that 100% means every draw. */
  private static String percent(double chance) {
    return (int) (100 * chance + 1e-9) + "%";
  }

  private void links(Inspection net) {
    sheet.row("Links", net.links() + " (" + net.usableLinks() + " usable: at least 50% both ways)");
    sheet.row(
        "Components", net.components() + " (" + net.usableComponents() + " over usable links)");
    sheet.row(
        "Diameter", net.diameter() + " hops (" + net.usableDiameter() + " over usable links)");
    sheet.list(
        "Weak links",
        net.weakLinks(),
        pair ->
            format(
                "%s - %s: %.0f%% there, %.0f%% back",
                pair.from(), pair.to(), 100 * pair.pdr(), 100 * pair.pdrBack()));
    sheet.list(
        "One-way links",
        net.oneWayLinks(),
        pair -> format("%s -> %s: %.0f%%", pair.from(), pair.to(), 100 * pair.pdr()));
    sheet.row("Best gateway sites", "by nodes reached, then by hops");
    sheet.items(
        net.gatewaySites(),
        site ->
            format(
                "%s: reaches %d, in %.1f hops on average and %d at most",
                site.node(), site.reaches(), site.meanHops(), site.maxHops()));
    out.println();
    sheet.row("With a gateway at", String.join(", ", net.gateways()));
    sheet.list("Isolated nodes", net.isolated(), name -> name);
    sheet.list(
        "Single points of failure",
        net.singlePointsOfFailure(),
        point ->
            format(
                "%s: if it fails, %s cannot reach a gateway",
                point.node(), Spelling.count(point.cutsOff(), "more node")));
    if (net.lora() != null) {
      duty(net.lora());
    }
  }

  private void duty(DutyEstimate lora) {
    sheet.row(
        "LoRa",
        format(
            "%s, %s MHz, SF%d, %s kHz; %d bytes from each node every %s",
            lora.region(),
            Numbers.format(lora.frequencyMhz()),
            lora.spreadingFactor(),
            Numbers.format(lora.bandwidthKhz()),
            lora.bytes(),
            Durations.format(Math.round(lora.everySeconds() * 1e6))));
    if (lora.duty() == 0) {
      sheet.row("Busiest node", "none, since no node has a link to send its readings over");
      return;
    }
    sheet.row(
        "Busiest node",
        format(
            "%s sends about %.2f%% of the time, %s the limit of %s%%",
            lora.busiestNode(),
            100 * lora.duty(),
            lora.duty() > lora.limit() ? "OVER" : "within",
            Numbers.format(100 * lora.limit())));
    sheet.row(
        "Shortest legal interval",
        format(
            "a reading every %.0f s, not counting beacons and collisions",
            lora.shortestEverySeconds()));
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be one more dependency.
  private static String format(String template, Object... values) {
    return String.format(Locale.ROOT, template, values);
  }
}
