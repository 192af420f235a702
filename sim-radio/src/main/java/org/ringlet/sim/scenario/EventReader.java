package org.ringlet.sim.scenario;

import java.util.List;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;
import org.ringlet.sim.scenario.Fault.Action;
import org.ringlet.sim.scenario.Traffic.Kind;
import org.ringlet.sim.topology.Topology;

/** Reads the traffic, faults and moves of a scenario, and holds them against its network. */
final class EventReader {
  private static final int MAX_PAIRS = 100_000;
  private static final long MIN_INTERVAL_US = Durations.MILLISECOND_US;

  private final Topology topology;
  private final NodeNames names;
  private final int gateways;
  private final int online;
  private final long durationUs;

  EventReader(Topology topology, List<String> gateways, long durationUs) {
    this.topology = topology;
    this.names = new NodeNames(topology);
    this.gateways = gateways.size();
    this.online = (int) topology.nodes().stream().filter(site -> !site.offline()).count();
    this.durationUs = durationUs;
  }

  Traffic traffic(TomlSection section) {
    section.allowOnly(
        "kind", "start", "stop", "every", "bytes", "pairs", "group", "members", "senders");
    Kind kind = section.get("kind").choice(Kind.class);
    onlyIf(kind.hasPairs(), section, "applies only to unicast and confirmed traffic", "pairs");
    onlyIf(kind == Kind.GROUP, section, "applies only to group traffic", "group", "members");
    onlyIf(
        kind == Kind.GROUP || kind == Kind.STREAM,
        section,
        "applies only to group and stream traffic",
        "senders");
    long startUs = section.find("start").map(this::momentUs).orElse(0L);
    long stopUs = stopUs(section, startUs);
    long everyUs = intervalUs(section.get("every"));
    int bytes =
        section
            .find("bytes")
            .map(
                v ->
                    v.integer(
                        kind == Kind.STREAM ? Traffic.MIN_STREAM_BYTES : 0, Traffic.MAX_BYTES))
            .orElse(Traffic.DEFAULT_BYTES);
    if ((kind.hasPairs() || kind == Kind.GROUP) && online < 2) {
      throw section.get("kind").error("needs at least two nodes");
    }
    if (kind == Kind.STREAM) {
      if (online == gateways) {
        throw section.get("kind").error("needs a node that is not a gateway");
      }
      int senders = section.find("senders").map(v -> v.integer(1, online - gateways)).orElse(1);
      return Traffic.stream(startUs, stopUs, everyUs, bytes, senders);
    }
    if (kind.hasPairs()) {
      return Traffic.between(
          kind,
          startUs,
          stopUs,
          everyUs,
          bytes,
          section.get("pairs").integer(1, (int) Math.min(MAX_PAIRS, online * (online - 1L))));
    }
    if (kind == Kind.GROUP) {
      String group = section.get("group").text();
      if (group.isBlank()) {
        throw section.get("group").error("needs a name");
      }
      int members = section.get("members").integer(1, online);
      int senders = section.find("senders").map(v -> v.integer(1, members)).orElse(1);
      return new Traffic(kind, startUs, stopUs, everyUs, bytes, 0, group, members, senders);
    }
    if (gateways == 0) {
      throw section
          .get("kind")
          .error("needs a gateway; name one in gateways = [...] above the first table");
    }
    return Traffic.of(kind, startUs, stopUs, everyUs, bytes);
  }

  Fault fault(TomlSection section) {
    section.allowOnly("at", "action", "nodes", "count", "links", "lasts", "every", "stop");
    Action action = section.get("action").choice(Action.class);
    onlyIf(action == Action.CUT, section, "applies only to a cut", "links");
    onlyIf(action != Action.CUT, section, "a cut takes links = [[\"a\", \"b\"]]", "nodes", "count");
    onlyIf(action != Action.CORRUPT, section, "corruption cannot be undone", "lasts");
    onlyIf(
        section.has("every"),
        section,
        "ends the repeats of every; to end the fault itself, use lasts",
        "stop");
    long atUs = momentUs(section.get("at"));
    long lastsUs = section.find("lasts").map(TomlValue::positiveDurationUs).orElse(0L);
    long everyUs = section.find("every").map(EventReader::intervalUs).orElse(0L);
    long stopUs = everyUs == 0 ? 0 : stopUs(section, atUs);
    if (action == Action.CUT) {
      return new Fault(
          atUs, action, List.of(), 0, links(section.get("links")), lastsUs, everyUs, stopUs);
    }
    int count = count(section, action == Action.CORRUPT ? online : online - gateways);
    if (action == Action.CLONE && count + section.list("nodes").size() < 2) {
      throw section.error("cloning needs two nodes or more: the original, and then its copies");
    }
    return new Fault(
        atUs,
        action,
        names.resolveAll(section.list("nodes")),
        count,
        List.of(),
        lastsUs,
        everyUs,
        stopUs);
  }

  Move move(TomlSection section) {
    section.allowOnly("nodes", "count", "speed_mps", "start", "stop", "step");
    if (!topology.linksFromPositions()) {
      throw section.error("needs a topology of positions without links, such as field:20:500x500");
    }
    long startUs = section.find("start").map(this::momentUs).orElse(0L);
    return new Move(
        names.resolveAll(section.list("nodes")),
        count(section, online - gateways),
        section.get("speed_mps").number(0, 1000),
        startUs,
        stopUs(section, startUs),
        section.find("step").map(EventReader::intervalUs).orElse(Durations.SECOND_US));
  }

  /** 0 where the nodes are named instead. */
  private static int count(TomlSection section, int candidates) {
    if (section.has("count") == !section.list("nodes").isEmpty()) {
      throw section.error("needs either nodes or count");
    }
    int count = section.find("count").map(v -> v.integer(1, Topology.MAX_NODES)).orElse(0);
    if (count > candidates) {
      throw section
          .get("count")
          .error("is more than the " + candidates + " nodes that can be drawn");
    }
    return count;
  }

  private List<Fault.Pair> links(TomlValue links) {
    if (links.list().isEmpty()) {
      throw links.error("is empty");
    }
    return (links.list().get(0).isList() ? links.list() : List.of(links))
        .stream().map(this::link).toList();
  }

  private Fault.Pair link(TomlValue value) {
    if (value.list().size() != 2) {
      throw value.error("a link is two names, as in [[\"a\", \"b\"]]");
    }
    String a = names.resolve(value.list().get(0));
    String b = names.resolve(value.list().get(1));
    // Nodes with positions may come into range later, or with another seed.
    if (a.equals(b)
        || (!topology.linksFromPositions()
            && topology.link(topology.indexOf(a), topology.indexOf(b)).isEmpty())) {
      throw value.error(
          "there is no link between " + Spelling.quote(a) + " and " + Spelling.quote(b));
    }
    return new Fault.Pair(a, b);
  }

  private long momentUs(TomlValue value) {
    long us = value.durationUs();
    if (us > durationUs) {
      throw value.error("is after the run ends at " + Durations.format(durationUs));
    }
    return us;
  }

  private long stopUs(TomlSection section, long startUs) {
    long us = section.find("stop").map(TomlValue::durationUs).orElse(durationUs);
    if (us < startUs) {
      throw section.get("stop").error("is before the start at " + Durations.format(startUs));
    }
    return us;
  }

  private static long intervalUs(TomlValue value) {
    if (value.durationUs() < MIN_INTERVAL_US) {
      throw value.error("must be at least " + Durations.format(MIN_INTERVAL_US));
    }
    return value.durationUs();
  }

  private static void onlyIf(boolean allowed, TomlSection section, String cause, String... keys) {
    for (String key : keys) {
      if (!allowed && section.has(key)) {
        throw section.get(key).error(cause);
      }
    }
  }
}
