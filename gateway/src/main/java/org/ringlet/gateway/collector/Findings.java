package org.ringlet.gateway.collector;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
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
  private static final int BACKLOG_READINGS = 20;
  private static final double NEARLY_FULL_SPOOL = 0.8;

  /** Below this share of exchanges getting through, a link needs two tries on average. */
  private static final double WEAK = 0.5;

  /** A node's governor sustains about three quarters of the legal limit, and then delays frames. */
  private static final double NEAR_DUTY_LIMIT = 0.6;

  public enum Severity {
    ERROR,
    WARNING,
    NOTE;

    @JsonValue
    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * The first of the nodes is the one to look at.
   *
   * @param cause stays the same for as long as the trouble lasts, whatever figures the text has
   */
  public record Finding(
      Severity severity, String kind, String text, List<Address> nodes, @JsonIgnore String cause) {
    Finding(Severity severity, String kind, String text, List<Address> nodes) {
      this(severity, kind, text, nodes, nodes.isEmpty() ? kind : kind + "/" + nodes.get(0));
    }

    /** For one of several troubles of a kind at one node. */
    Finding about(String part) {
      return new Finding(severity, kind, text, nodes, cause + "/" + part);
    }
  }

  private final Snapshot mesh;
  private final List<Finding> found = new ArrayList<>();

  private Findings(Snapshot mesh) {
    this.mesh = mesh;
  }

  /** All of them, however many there are of a kind. */
  public static List<Finding> of(
      Snapshot mesh, boolean brokerConnected, List<Problem> problems, double dutyCycle) {
    Findings findings = new Findings(mesh);
    if (!brokerConnected) {
      findings.add(
          Severity.ERROR,
          "broker",
          "The MQTT broker cannot be reached, so what you see may be out of date.",
          List.of());
    }
    problems.forEach(problem -> findings.add(problem, "", List.of()));
    findings.bridges();
    findings.outages();
    findings.addForStatus(
        mesh.nodes().values().stream()
            .filter(node -> node.status() == NodeView.Status.UNKNOWN)
            .map(NodeView::address)
            .toList(),
        NodeView.Status.UNKNOWN,
        Severity.NOTE,
        "has not been heard from",
        "have not been heard from");
    findings.singlePoints();
    findings.sharedNames();
    findings.found.addAll(TrustFindings.of(mesh));
    mesh.nodes().values().stream().filter(NodeView::online).forEach(findings::examine);
    mesh.nodes().values().stream()
        .filter(NodeView::online)
        .forEach(node -> findings.airtime(node, dutyCycle));
    findings.found.sort(Comparator.comparing(Finding::severity));
    return findings.found;
  }

  /** The worst first, and only so many of each kind. */
  static List<Finding> abridged(List<Finding> all) {
    List<Finding> shown = new ArrayList<>();
    Map<String, Integer> counts = new HashMap<>();
    for (Finding each : all.stream().sorted(Comparator.comparing(Finding::severity)).toList()) {
      int count = counts.merge(each.kind, 1, Integer::sum);
      if (count <= MAX_OF_A_KIND) {
        shown.add(each);
      } else if (count == MAX_OF_A_KIND + 1) {
        long more =
            all.stream().filter(other -> other.kind.equals(each.kind)).count() - MAX_OF_A_KIND;
        shown.add(
            new Finding(
                each.severity, each.kind, "And %d more of this kind.".formatted(more), List.of()));
      }
    }
    return shown;
  }

  private void add(Severity severity, String kind, String text, List<Address> nodes) {
    found.add(new Finding(severity, kind, text, nodes));
  }

  private void add(Problem problem, String prefix, List<Address> nodes) {
    add(
        problem.grave() ? Severity.ERROR : Severity.WARNING,
        problem.kind(),
        prefix + problem.text(),
        nodes);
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
                    "The bridge on " + mesh.name(address) + " is not connected to the MQTT broker.",
                    List.of(address));
              } else if (stats != null
                  && stats.spooled() > NEARLY_FULL_SPOOL * stats.spoolLimit()) {
                add(
                    Severity.WARNING,
                    "spool",
                    "The spool on %s holds %d of at most %d readings."
                        .formatted(mesh.name(address), stats.spooled(), stats.spoolLimit()),
                    List.of(address));
              }
            });
  }

  private void outages() {
    List<Address> alone = new ArrayList<>();
    for (Outages.Outage outage : Outages.of(mesh)) {
      if (outage.behind().isEmpty()) {
        alone.addAll(outage.down());
      } else {
        add(Severity.ERROR, NodeView.Status.OFFLINE.label(), outage.text(mesh), outage.nodes());
      }
    }
    addForStatus(alone, NodeView.Status.OFFLINE, Severity.ERROR, "is offline", "are offline");
  }

  private void airtime(NodeView node, double dutyCycle) {
    Double share = node.airtimeShare();
    if (dutyCycle < 1 && share != null && share >= NEAR_DUTY_LIMIT * dutyCycle) {
      add(
          Severity.WARNING,
          "duty",
          "%s uses %d%% of the airtime that its duty cycle allows, so what it relays may be delayed."
              .formatted(node.name(), Math.round(100 * share / dutyCycle)),
          List.of(node.address()));
    }
  }

  private void addForStatus(
      List<Address> nodes, NodeView.Status status, Severity severity, String one, String many) {
    if (!nodes.isEmpty()) {
      add(
          severity,
          status.label(),
          nodes.size() == 1
              ? mesh.names(nodes) + " " + one + "."
              : nodes.size() + " nodes " + many + ": " + mesh.names(nodes) + ".",
          nodes);
    }
  }

  /** As when a retired board is switched on after its replacement has taken its name. */
  private void sharedNames() {
    Map<String, List<Address>> byName = new TreeMap<>();
    mesh.nodes()
        .values()
        .forEach(
            node ->
                byName
                    .computeIfAbsent(node.name(), absent -> new ArrayList<>())
                    .add(node.address()));
    byName.forEach(
        (name, nodes) -> {
          if (nodes.size() > 1) {
            add(
                Severity.WARNING,
                "duplicate_name",
                "%d nodes are called %s: %s. Rename or retire all but one."
                    .formatted(
                        nodes.size(),
                        name,
                        nodes.stream()
                            .limit(MAX_OF_A_KIND)
                            .map(Address::toString)
                            .collect(Collectors.joining(", "))),
                nodes);
          }
        });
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
      String relay = mesh.name(cut.getKey());
      List<Address> nodes = Stream.concat(Stream.of(cut.getKey()), behind.stream()).toList();
      if (behind.size() == 1) {
        add(
            Severity.NOTE,
            "single_point",
            mesh.names(behind) + " depends on " + relay + " alone.",
            nodes);
      } else {
        add(
            Severity.WARNING,
            "single_point",
            "These %d nodes depend on %s alone: %s."
                .formatted(behind.size(), relay, mesh.names(behind)),
            nodes);
      }
    }
  }

  private void examine(NodeView node) {
    List<Address> self = List.of(node.address());
    for (ReadingMessage device : node.presentDevices(mesh.time())) {
      if (device.fault() != null && device.device().equals(Sample.STORAGE)) {
        add(
            Severity.ERROR,
            "node_storage",
            "The card of %s fails (%s), so it runs from memory, and a restart loses its waiting readings."
                .formatted(node.name(), device.fault()),
            self);
      } else if (device.fault() != null) {
        found.add(
            new Finding(
                    Severity.WARNING,
                    "fault",
                    "%s reports a fault of %s: %s"
                        .formatted(node.name(), device.device(), device.fault()),
                    self)
                .about(device.device()));
      }
    }
    StateMessage state = node.state();
    if (state == null) {
      return;
    }
    Address original = state.duplicateOf();
    if (original != null) {
      add(
          Severity.ERROR,
          "duplicate_address",
          "Two nodes have the address of %s; was a card copied? One of them uses %s for now. Provision that one again."
              .formatted(mesh.name(original), node.address()),
          List.of(node.address(), original));
    }
    if (state.outbox() >= BACKLOG_READINGS) {
      add(
          Severity.WARNING,
          "backlog",
          node.name() + " had " + state.outbox() + " readings waiting at its last report.",
          self);
    }
    state.parentLink().ifPresent(link -> examineParentLink(node, link));
  }

  private void examineParentLink(NodeView node, StateMessage.Neighbour link) {
    Double marginDb = link.marginDb();
    Integer usualDb = node.usualMarginDb();
    if (usualDb != null && marginDb != null) {
      String text =
          MarginTrend.isLow(marginDb, usualDb)
              ? "The signal between %s and %s is sinking: its margin is %d dB, and used to be %d dB. Look at the antennas, and at what is between them."
              : "The signal between %s and %s had sunk, and may be recovering: its margin is %d dB, and used to be %d dB.";
      add(
          Severity.WARNING,
          "signal",
          text.formatted(node.name(), mesh.name(link.address()), Math.round(marginDb), usualDb),
          List.of(node.address(), link.address()));
    }
    if (link.inbound() * link.outbound() < WEAK) {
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
