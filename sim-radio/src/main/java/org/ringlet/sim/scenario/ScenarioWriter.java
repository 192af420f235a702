package org.ringlet.sim.scenario;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Numbers;
import org.ringlet.sim.topology.Link;
import org.ringlet.sim.topology.LinkChange;
import org.ringlet.sim.topology.Propagation;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Topology;
import org.tomlj.Toml;

/** Writes a scenario, with its topology inline, as TOML that reads back as an equal scenario. */
public final class ScenarioWriter {
  private final List<String> lines = new ArrayList<>();

  private ScenarioWriter() {}

  public static String toToml(Scenario scenario) {
    return toToml(scenario, true);
  }

  /** A node with degrees gets no metres, which would override a later change of its degrees. */
  public static String toEditableToml(Scenario scenario) {
    return toToml(scenario, false);
  }

  /** Only the {@code [propagation]} table. */
  public static String toToml(Propagation model) {
    ScenarioWriter out = new ScenarioWriter();
    out.propagation(model);
    return String.join("\n", out.lines).strip() + "\n";
  }

  private static String toToml(Scenario scenario, boolean exact) {
    ScenarioWriter out = new ScenarioWriter();
    boolean inLab = scenario.conditions().equals(Conditions.LAB);
    // The oldest format that will do, since a sweep knows its finished runs by this text.
    out.put("format", inLab && fitsFirstFormat(scenario) ? 1 : ScenarioReader.FORMAT);
    out.put("name", scenario.name());
    out.put("seed", scenario.seed());
    out.put("duration", Durations.format(scenario.durationUs()));
    out.put("radio", scenario.radio());
    out.put("gateways", scenario.gateways());
    out.putIf(scenario.loss() > 0, "loss", scenario.loss());
    out.putIf(scenario.jitterUs() > 0, "jitter", Durations.format(scenario.jitterUs()));
    out.putIf(!scenario.topology().changes().isEmpty(), "replay", true);
    if (!inLab) {
      out.put("conditions", "field");
      out.lines.add("\n[field]");
      scenario.conditions().table(each -> true).forEach(out::put);
    }
    if (scenario.lora() != null) {
      out.lora(scenario.lora());
    }
    if (scenario.topology().linksFromPositions()) {
      out.propagation(scenario.propagation());
    }
    if (!scenario.leaves().nodes().isEmpty()) {
      out.leaves(scenario.leaves());
    }
    scenario.traffic().forEach(out::traffic);
    scenario.faults().forEach(out::fault);
    scenario.moves().forEach(out::move);
    out.topology(scenario, exact);
    return String.join("\n", out.lines) + "\n";
  }

  private static boolean fitsFirstFormat(Scenario scenario) {
    return scenario.linkRadios().isEmpty()
        && PropagationTable.fitsFirstFormat(scenario.propagation())
        && scenario.topology().nodes().stream().allMatch(site -> site.antennaHeightM() == null)
        && scenario.leaves().nodes().isEmpty()
        && scenario.faults().stream().noneMatch(fault -> fault.action() == Fault.Action.CLONE)
        && scenario.traffic().stream()
            .map(Traffic::kind)
            .noneMatch(kind -> kind == Traffic.Kind.CONFIRMED || kind == Traffic.Kind.STREAM);
  }

  private void lora(LoraSettings lora) {
    lines.add("\n[lora]");
    put("region", lora.region().name());
    put("frequency_mhz", lora.frequencyHz() / 1e6);
    put("spreading_factor", lora.modulation().spreadingFactor());
    put("bandwidth_khz", lora.modulation().bandwidthHz() / 1e3);
    put("coding_rate", lora.modulation().codingRate());
    put("preamble_symbols", lora.modulation().preambleSymbols());
    put("power_dbm", lora.powerDbm());
    put("antenna_gain_dbi", lora.antennaGainDbi());
    putIf(lora.rnodes(), "rnodes", true);
  }

  private void propagation(Propagation model) {
    lines.add("\n[propagation]");
    PropagationTable.keys(model).forEach(this::put);
  }

  private void leaves(Leaves leaves) {
    lines.add("\n[leaves]");
    put("nodes", leaves.nodes());
    if (leaves.sleep()) {
      put("every", Durations.format(leaves.everyUs()));
      put("stop", Durations.format(leaves.stopUs()));
      put("volts", leaves.supply().volts());
      put("awake_ma", leaves.supply().awakeMa());
      put("sending_ma", leaves.supply().sendingMa());
      put("asleep_ma", leaves.supply().asleepMa());
      put("boot", Durations.format(leaves.supply().bootUs()));
    }
  }

  private void traffic(Traffic traffic) {
    lines.add("\n[[traffic]]");
    put("kind", traffic.kind());
    put("start", Durations.format(traffic.startUs()));
    put("stop", Durations.format(traffic.stopUs()));
    put("every", Durations.format(traffic.everyUs()));
    put("bytes", traffic.bytes());
    putIf(traffic.kind().hasPairs(), "pairs", traffic.pairs());
    if (traffic.kind() == Traffic.Kind.GROUP) {
      put("group", traffic.group());
      put("members", traffic.members());
    }
    putIf(traffic.senders() > 0, "senders", traffic.senders());
  }

  private void fault(Fault fault) {
    lines.add("\n[[fault]]");
    put("at", Durations.format(fault.atUs()));
    put("action", fault.action());
    nodesOrCount(fault.nodes(), fault.count());
    putIf(
        !fault.links().isEmpty(),
        "links",
        fault.links().stream().map(pair -> List.of(pair.a(), pair.b())).toList());
    putIf(fault.lastsUs() > 0, "lasts", Durations.format(fault.lastsUs()));
    putIf(fault.everyUs() > 0, "every", Durations.format(fault.everyUs()));
    putIf(fault.everyUs() > 0, "stop", Durations.format(fault.stopUs()));
  }

  private void move(Move move) {
    lines.add("\n[[move]]");
    nodesOrCount(move.nodes(), move.count());
    put("speed_mps", move.speedMps());
    put("start", Durations.format(move.startUs()));
    put("stop", Durations.format(move.stopUs()));
    put("step", Durations.format(move.stepUs()));
  }

  private void nodesOrCount(List<String> nodes, int count) {
    putIf(!nodes.isEmpty(), "nodes", nodes);
    putIf(count > 0, "count", count);
  }

  private void topology(Scenario scenario, boolean exact) {
    Topology topology = scenario.topology();
    lines.add("\n[topology]");
    array("nodes", topology.nodes().stream().map(site -> node(site, exact)));
    if (!topology.linksFromPositions()) {
      array(
          "links",
          topology.links().stream()
              .filter(link -> link.from() < link.to())
              .map(link -> link(scenario, link)));
    }
    if (!topology.changes().isEmpty()) {
      array("changes", topology.changes().stream().map(change -> change(topology, change)));
    }
  }

  private static String node(Site site, boolean exact) {
    ScenarioWriter table = new ScenarioWriter();
    table.put("name", site.name());
    if (site.label() != null) {
      table.put("label", site.label());
    }
    if (site.position() != null && (exact || site.latLon() == null)) {
      table.put("x", site.position().xM());
      table.put("y", site.position().yM());
    }
    if (site.latLon() != null) {
      table.put("lat", site.latLon().latitude());
      table.put("lon", site.latLon().longitude());
    }
    if (site.antennaHeightM() != null) {
      table.put("antenna_height_m", site.antennaHeightM());
    }
    table.putIf(site.offline(), "offline", true);
    return table.lines.size() == 1 ? value(site.name()) : table.inline();
  }

  private static String link(Scenario scenario, Link link) {
    Topology topology = scenario.topology();
    RadioKind radio = scenario.radioBetween(topology.name(link.from()), topology.name(link.to()));
    Link back = topology.link(link.to(), link.from()).orElseThrow();
    ScenarioWriter table = new ScenarioWriter();
    table.put("from", topology.name(link.from()));
    table.put("to", topology.name(link.to()));
    table.putIf(link.pdr() != 1, "pdr", link.pdr());
    table.putIf(back.pdr() != link.pdr(), "pdr_back", back.pdr());
    table.putIf(link.rateBps() != Link.DEFAULT_RATE_BPS, "rate", link.rateBps());
    table.putIf(back.rateBps() != link.rateBps(), "rate_back", back.rateBps());
    table.putIf(radio != scenario.radio(), "radio", radio);
    return table.inline();
  }

  private static String change(Topology topology, LinkChange change) {
    ScenarioWriter table = new ScenarioWriter();
    table.put("at", Durations.format(change.atUs()));
    table.put("from", topology.name(change.from()));
    table.put("to", topology.name(change.to()));
    table.put("pdr", change.pdr());
    return table.inline();
  }

  private String inline() {
    return "{" + String.join(", ", lines) + "}";
  }

  private void array(String key, Stream<String> items) {
    lines.add(items.map(item -> "  " + item + ",\n").collect(joining("", key + " = [\n", "]")));
  }

  private void put(String key, Object content) {
    lines.add(key + " = " + value(content));
  }

  private void putIf(boolean wanted, String key, Object content) {
    if (wanted) {
      put(key, content);
    }
  }

  private static String value(Object content) {
    if (content instanceof List<?> items) {
      return items.stream().map(ScenarioWriter::value).collect(joining(", ", "[", "]"));
    }
    if (content instanceof Enum<?> choice) {
      return value(choice.name().toLowerCase(Locale.ROOT));
    }
    if (content instanceof String text) {
      return "\"" + Toml.tomlEscape(text) + "\"";
    }
    return content instanceof Double number ? Numbers.format(number) : content.toString();
  }
}
