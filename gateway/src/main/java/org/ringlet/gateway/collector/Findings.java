package org.ringlet.gateway.collector;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.node.api.Address;
import org.ringlet.node.service.Sample;

/** What is wrong with the mesh, in plain words, the worst first. */
public final class Findings {
  private static final int MAX_OF_A_KIND = 10;
  private static final int MAX_NAMED = 4;
  private static final int BACKLOG_READINGS = 20;

  /** Below this share of exchanges getting through, a link needs two tries on average. */
  private static final double WEAK = 0.5;

  public enum Severity {
    ERROR,
    WARNING,
    NOTE;

    @JsonValue
    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** The first of the nodes is the one to look at. */
  public record Finding(Severity severity, String kind, String text, List<Address> nodes) {}

  private final Snapshot mesh;
  private final List<Finding> found = new ArrayList<>();
  private final Map<String, Integer> counts = new HashMap<>();

  private Findings(Snapshot mesh) {
    this.mesh = mesh;
  }

  public static List<Finding> of(Snapshot mesh, boolean brokerConnected, List<Problem> problems) {
    Findings findings = new Findings(mesh);
    if (!brokerConnected) {
      findings.add(
          Severity.ERROR,
          "broker",
          "The MQTT broker is out of reach, so this picture is growing old.",
          List.of());
    }
    problems.forEach(problem -> findings.add(problem, "", List.of()));
    findings.bridges();
    findings.absentees(NodeView.Status.OFFLINE, Severity.ERROR, "is offline", "are offline");
    findings.absentees(
        NodeView.Status.UNKNOWN,
        Severity.NOTE,
        "has not been heard from",
        "have not been heard from");
    findings.singlePoints();
    mesh.nodes().values().stream().filter(NodeView::online).forEach(findings::examine);
    findings.found.sort(Comparator.comparing(Finding::severity));
    return findings.found;
  }

  private void add(Severity severity, String kind, String text, List<Address> nodes) {
    int count = counts.merge(kind, 1, Integer::sum);
    if (count <= MAX_OF_A_KIND) {
      found.add(new Finding(severity, kind, text, nodes));
    } else if (count == MAX_OF_A_KIND + 1) {
      found.add(new Finding(severity, kind, "There are more of this kind.", List.of()));
    }
  }

  private void add(Problem problem, String prefix, List<Address> nodes) {
    add(
        problem.grave() ? Severity.ERROR : Severity.WARNING,
        problem.kind(),
        prefix + problem.text(),
        nodes);
  }

  private String names(List<Address> nodes) {
    int shown = nodes.size() <= MAX_NAMED + 2 ? nodes.size() : MAX_NAMED;
    String named = nodes.stream().limit(shown).map(mesh::name).collect(Collectors.joining(", "));
    return nodes.size() > shown ? named + " and " + (nodes.size() - shown) + " more" : named;
  }

  private void bridges() {
    mesh.bridges()
        .forEach(
            (address, bridge) -> {
              BridgeStats stats = bridge.stats();
              if (stats != null && bridge.onlineAt(mesh.time())) {
                Objects.requireNonNullElse(stats.problems(), List.<Problem>of())
                    .forEach(
                        problem ->
                            add(problem, "On " + mesh.name(address) + ": ", List.of(address)));
              }
              if (!bridge.onlineAt(mesh.time())) {
                add(
                    Severity.ERROR,
                    "bridge",
                    "The bridge on " + mesh.name(address) + " has left the broker.",
                    List.of(address));
              } else if (stats != null && stats.spooled() > 0.8 * stats.spoolLimit()) {
                add(
                    Severity.WARNING,
                    "spool",
                    "The spool on %s holds %d of at most %d readings."
                        .formatted(mesh.name(address), stats.spooled(), stats.spoolLimit()),
                    List.of(address));
              }
            });
  }

  private void absentees(NodeView.Status status, Severity severity, String one, String many) {
    List<Address> nodes =
        mesh.nodes().values().stream()
            .filter(node -> node.status() == status)
            .map(NodeView::address)
            .toList();
    if (!nodes.isEmpty()) {
      add(
          severity,
          status.label(),
          nodes.size() == 1
              ? names(nodes) + " " + one + "."
              : nodes.size() + " nodes " + many + ": " + names(nodes) + ".",
          nodes);
    }
  }

  private void singlePoints() {
    Set<Address> gateways =
        mesh.nodes().values().stream()
            .filter(node -> node.online() && node.gateway())
            .map(NodeView::address)
            .collect(Collectors.toCollection(TreeSet::new));
    List<Map.Entry<Address, List<Address>>> cuts =
        new ArrayList<>(CutNodes.find(mesh.liveLinks(), gateways).entrySet());
    cuts.sort(Comparator.comparingInt(cut -> -cut.getValue().size()));
    for (Map.Entry<Address, List<Address>> cut : cuts) {
      List<Address> behind =
          cut.getValue().stream().sorted(Comparator.comparing(mesh::name)).toList();
      String stem = mesh.name(cut.getKey());
      List<Address> nodes = Stream.concat(Stream.of(cut.getKey()), behind.stream()).toList();
      if (behind.size() == 1) {
        add(Severity.NOTE, "single_point", names(behind) + " hangs on " + stem + " alone.", nodes);
      } else {
        add(
            Severity.WARNING,
            "single_point",
            "These %d nodes hang on %s alone: %s.".formatted(behind.size(), stem, names(behind)),
            nodes);
      }
    }
  }

  private void examine(NodeView node) {
    List<Address> self = List.of(node.address());
    for (ReadingMessage device : node.devices()) {
      if (device.fault() != null && device.device().equals(Sample.STORAGE)) {
        add(
            Severity.ERROR,
            "node_storage",
            "The card of %s fails (%s), so it runs from memory, and a restart loses its waiting readings."
                .formatted(node.name(), device.fault()),
            self);
      } else if (device.fault() != null) {
        add(
            Severity.WARNING,
            "fault",
            "%s cannot work %s: %s".formatted(node.name(), device.device(), device.fault()),
            self);
      }
    }
    StateMessage state = node.state();
    if (state == null) {
      return;
    }
    Address twin = state.duplicateOf();
    if (twin != null) {
      add(
          Severity.ERROR,
          "duplicate_address",
          "Two nodes have the address of %s; was a card copied? One goes by %s for now. Provision it anew."
              .formatted(mesh.name(twin), node.address()),
          List.of(node.address(), twin));
    }
    if (state.outbox() >= BACKLOG_READINGS) {
      add(
          Severity.WARNING,
          "backlog",
          node.name() + " had " + state.outbox() + " readings waiting at its last report.",
          self);
    }
    for (StateMessage.Neighbour link : state.neighbours()) {
      if (link.inbound() * link.outbound() < WEAK
          && link.address().equals(state.uplink().parent())) {
        add(
            Severity.WARNING,
            "weak_link",
            "%s depends on a weak link to %s: %d%% of its frames get there, and %d%% come back."
                .formatted(
                    node.name(),
                    mesh.name(link.address()),
                    Math.round(100 * link.outbound()),
                    Math.round(100 * link.inbound())),
            List.of(node.address(), link.address()));
      }
    }
  }
}
