package org.ringlet.node.control;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.control.ControlServer.RadioState;
import org.ringlet.node.core.report.TrustReport;
import org.ringlet.node.text.Spelling;

/** The answers to {@code status} and {@code neighbours}. */
record StateView(NodeState state, Naming naming, Reply reply) {
  void status(NodeSettings settings, TrustReport trust, List<RadioState> radios, boolean json)
      throws IOException {
    if (json) {
      reply.json(statusJson(settings, trust, radios));
      return;
    }
    long upS = state.uptime().toSeconds();
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of(
            state.isGateway() ? "gateway" : state.isLeaf() ? "leaf" : "node",
            "%s (%s) of %s".formatted(settings.name(), state.address(), settings.network())));
    state
        .duplicateOf()
        .ifPresent(
            taken ->
                rows.add(
                    List.of(
                        "WARNING", "another node has " + taken + "; provision this board anew")));
    rows.add(List.of("up", "%dh %dm %ds".formatted(upS / 3600, upS / 60 % 60, upS % 60)));
    rows.add(List.of("uplink", uplinkText()));
    rows.add(List.of("neighbours", Integer.toString(state.neighbours().size())));
    rows.add(
        List.of(
            "ring",
            "the next lower address is %s, and the next higher is %s"
                .formatted(
                    state.left().map(naming::text).orElse("none"),
                    state.right().map(naming::text).orElse("none"))));
    rows.add(
        List.of(
            "widest",
            state.widest().root()
                ? "streams and copies end at this node"
                : state
                    .widest()
                    .parent()
                    .map(
                        parent ->
                            state.widest().flowBps()
                                + " bit/s are free for streams, through "
                                + naming.text(parent))
                    .orElse("no path for streams yet")));
    for (NodeState.Link link : reserved()) {
      rows.add(
          List.of("reserved", link.reservedBps() + " bit/s with " + naming.text(link.address())));
    }
    state.groups().forEach(group -> rows.add(List.of("group", groupText(group))));
    rows.add(List.of("routes", Spelling.count(state.routes(), "destination") + " known"));
    int sent = state.outbox() - state.backlog();
    rows.add(
        List.of(
            "outbox",
            state.backlog() + " readings" + (sent > 0 ? " waiting, " + sent + " sent" : "")));
    if (state.counters().getOrDefault("refused_outdated", 0L) > 0) {
      rows.add(
          List.of(
              "warning",
              "a node in range runs an older release, and needs upgrading; the log names it"));
    }
    rows.add(List.of("airtime", Reply.decimal(state.airtime().toMillis() / 1e3) + " s"));
    rows.add(
        List.of(
            "keys",
            "sends with link key number %d, and accepts numbers %s"
                    .formatted(trust.sendingKey(), trust.acceptedKeys())
                + (trust.order() > 0 ? ", as of order " + trust.order() : "")));
    rows.add(
        List.of(
            "identity",
            trust.hasIdentity()
                ? "readings and commands are protected between their ends"
                : "NONE, so relays can read and forge; see 'ringlet provision --upgrade'"));
    for (RadioState radio : radios) {
      String condition = radio.problem().isEmpty() ? "started" : "NOT STARTED: " + radio.problem();
      rows.add(List.of("radio", radio.label() + ": " + condition + counted(radio.counters())));
    }
    state.counters().entrySet().stream()
        .filter(counter -> counter.getValue() != 0)
        .forEach(counter -> rows.add(List.of(counter.getKey(), counter.getValue().toString())));
    reply.table(rows);
  }

  private List<NodeState.Link> reserved() {
    return state.neighbours().stream().filter(link -> link.reservedBps() > 0).toList();
  }

  private Map<String, Object> reservationJson(NodeState.Link link) {
    Map<String, Object> json = naming.json(link.address());
    json.put("reserved_bps", link.reservedBps());
    return json;
  }

  private String groupText(NodeState.Group group) {
    return group
            .memberOf()
            .map(name -> name + ": member")
            .orElse("%08x: relays for a group that it is not in".formatted(group.id()))
        + (group.connected() ? "" : ", NOT CONNECTED")
        + group.parent().map(parent -> ", through " + naming.text(parent)).orElse("");
  }

  private Map<String, Object> groupJson(NodeState.Group group) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("id", "%08x".formatted(group.id()));
    json.put("member_of", group.memberOf());
    json.put("connected", group.connected());
    json.put("parent", group.parent().map(naming::json));
    return json;
  }

  private static String counted(Map<String, Long> counters) {
    return counters.entrySet().stream()
        .filter(counter -> counter.getValue() != 0)
        .map(counter -> ", " + counter.getKey() + " " + counter.getValue())
        .collect(joining());
  }

  /** The one that is sent with comes first. */
  private static List<Integer> keyIds(TrustReport trust) {
    return Stream.concat(Stream.of(trust.sendingKey()), trust.acceptedKeys().stream())
        .distinct()
        .toList();
  }

  private Optional<Integer> distance() {
    return Optional.of(state.uplink().distance())
        .filter(unused -> state.uplink().status() == NodeState.Status.CONNECTED);
  }

  private String uplinkText() {
    return state.uplink().status().label()
        + distance().map(distance -> ", distance " + distance).orElse("")
        + state.uplink().parent().map(parent -> ", through " + naming.text(parent)).orElse("");
  }

  private Map<String, Object> statusJson(
      NodeSettings settings, TrustReport trust, List<RadioState> radios) {
    Map<String, Object> uplink = new LinkedHashMap<>();
    uplink.put("status", state.uplink().status().label());
    uplink.put("distance", distance());
    uplink.put("parent", state.uplink().parent().map(naming::json));
    uplink.put("successors", state.uplink().successors().stream().map(naming::json).toList());
    Map<String, Object> ring = new LinkedHashMap<>();
    ring.put("left", state.left().map(naming::json));
    ring.put("right", state.right().map(naming::json));
    Map<String, Object> status = naming.json(state.address());
    status.put("name", settings.name());
    status.put("network", settings.network());
    status.put("gateway", state.isGateway());
    status.put("duplicate_of", state.duplicateOf());
    status.put("uptime_s", state.uptime().toMillis() / 1e3);
    status.put("uplink", uplink);
    status.put("neighbours", state.neighbours().size());
    status.put("ring", ring);
    Map<String, Object> widest = new LinkedHashMap<>();
    widest.put("root", state.widest().root());
    widest.put(
        "flow_bps", Optional.of(state.widest().flowBps()).filter(unused -> !state.widest().root()));
    widest.put("parent", state.widest().parent().map(naming::json));
    status.put("widest", widest);
    status.put("reservations", reserved().stream().map(this::reservationJson).toList());
    status.put("groups", state.groups().stream().map(this::groupJson).toList());
    status.put("routes", state.routes());
    status.put("outbox", state.outbox());
    status.put("backlog", state.backlog());
    status.put("airtime_s", state.airtime().toMillis() / 1e3);
    status.put("key_ids", keyIds(trust));
    status.put("protected", trust.hasIdentity());
    status.put("order", trust.order());
    status.put("leaf", state.isLeaf());
    status.put("radios", radios.stream().map(StateView::radioJson).toList());
    status.put("counters", state.counters());
    return status;
  }

  private static Map<String, Object> radioJson(RadioState radio) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("radio", radio.label());
    json.put("problem", Optional.of(radio.problem()).filter(problem -> !problem.isEmpty()));
    json.put("counters", radio.counters());
    return json;
  }

  void neighbours(boolean json) throws IOException {
    if (json) {
      reply.json(Map.of("neighbours", state.neighbours().stream().map(this::linkJson).toList()));
    } else if (state.neighbours().isEmpty()) {
      reply.line("No neighbours yet.");
    } else {
      List<List<String>> rows = new ArrayList<>();
      rows.add(List.of("NEIGHBOUR", "RADIO", "COST", "IN", "OUT", "RSSI", "SNR", "SILENT"));
      for (NodeState.Link link : state.neighbours()) {
        rows.add(
            List.of(
                naming.text(link.address()),
                link.radio(),
                Integer.toString(link.cost()),
                Math.round(100 * link.inbound()) + "%",
                Math.round(100 * link.outbound()) + "%",
                Reply.decimal(link.rssiDbm()),
                Reply.decimal(link.snrDb()),
                link.silentFor().toSeconds() + " s"));
      }
      reply.table(rows);
    }
  }

  private Map<String, Object> linkJson(NodeState.Link link) {
    Map<String, Object> json = naming.json(link.address());
    json.put("radio", link.radio());
    json.put("cost", link.cost());
    json.put("inbound", link.inbound());
    json.put("outbound", link.outbound());
    json.put("capacity_bps", link.capacityBps());
    json.put("reserved_bps", link.reservedBps());
    json.put("rssi_dbm", link.rssiDbm());
    json.put("snr_db", link.snrDb());
    json.put("silent_s", link.silentFor().toMillis() / 1e3);
    return json;
  }
}
