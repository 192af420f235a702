package org.ringlet.gateway.alert;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.ringlet.gateway.collector.Findings;
import org.ringlet.gateway.collector.NodeView;
import org.ringlet.gateway.collector.Outages;
import org.ringlet.gateway.collector.Snapshot;
import org.ringlet.gateway.collector.Thresholds;
import org.ringlet.node.api.Address;

/** Decides when a cause gets its one alert, and its one all-clear. It is handed the time. */
public final class AlertTracker {
  private static final int MAX_OPEN = 256;
  private static final String OFFLINE = "offline";

  /**
   * How long a slow mesh may take to report again after a relay or the gateway is back. Until then,
   * the nodes that are still silent are not causes of their own.
   */
  private static final Duration RECOVERY = Duration.ofMinutes(30);

  /** The same after a start, for a node on a fast radio. Only those report so often. */
  private static final Duration FAST_RECOVERY = Duration.ofMinutes(2);

  private static final int LONGEST_FAST_REPORT_S = 3600;

  /** Outages stand for the first two. The others are advice, and come and go with the routes. */
  private static final Set<String> KINDS_WITHOUT_ALERT =
      Set.of(OFFLINE, "bridge", "single_point", "weak_link");

  private final Duration after;
  private final Instant started;
  private final Map<String, Alert> open = new LinkedHashMap<>();

  /** Since when each cause has been there without an alert, or gone with one. */
  private final Map<String, Duration> differing = new HashMap<>();

  public AlertTracker(Duration after, List<Alert> stillOpen, Instant started) {
    this.after = after;
    this.started = started;
    stillOpen.forEach(alert -> open.put(alert.cause(), alert));
  }

  public List<Alert> open() {
    return List.copyOf(open.values());
  }

  /**
   * Returns the alerts and all-clears that are due.
   *
   * @param current whether the broker is connected, so that the snapshot is up to date
   * @param uptime by a clock that is never set
   */
  public List<Alert> update(
      Snapshot mesh, List<Findings.Finding> findings, boolean current, Duration uptime) {
    Map<String, Findings.Finding> causes = new LinkedHashMap<>();
    findings.stream()
        .filter(each -> each.severity() != Findings.Severity.NOTE)
        .filter(each -> !KINDS_WITHOUT_ALERT.contains(each.kind()))
        .forEach(each -> causes.putIfAbsent(each.cause(), each));
    if (current) {
      addOutages(mesh, uptime, causes);
    }
    List<Alert> due = new ArrayList<>();
    Set<String> changing = new HashSet<>();
    for (Alert alert : open()) {
      if (!causes.containsKey(alert.cause()) && current && canBeCleared(alert, mesh)) {
        changing.add(alert.cause());
        boolean recovering = alert.kind().equals(OFFLINE) && alert.nodes().size() > 1;
        if (hasLasted(alert.cause(), recovering ? after.plus(RECOVERY) : after, uptime)) {
          open.remove(alert.cause());
          changing.remove(alert.cause());
          due.add(alert.clearedIn(mesh));
        }
      }
    }
    for (Findings.Finding cause : causes.values()) {
      if (!open.containsKey(cause.cause()) && open.size() < MAX_OPEN) {
        if (hasLasted(cause.cause(), after, uptime)) {
          Alert alert = Alert.of(cause, mesh.time());
          open.put(alert.cause(), alert);
          due.add(alert);
        } else {
          changing.add(cause.cause());
        }
      }
    }
    differing.keySet().retainAll(changing);
    return due;
  }

  private boolean hasLasted(String cause, Duration time, Duration uptime) {
    return uptime.minus(differing.computeIfAbsent(cause, first -> uptime)).compareTo(time) >= 0;
  }

  /** A silent node or a failed sensor cannot show that a cause is over. Retiring a node ends it. */
  private static boolean canBeCleared(Alert alert, Snapshot mesh) {
    NodeView node = alert.nodes().isEmpty() ? null : mesh.nodes().get(alert.nodes().get(0));
    return node == null
        || (node.status() == NodeView.Status.ONLINE
            && node.devices().stream()
                .noneMatch(
                    last -> last.fault() != null && Thresholds.isAbout(alert.cause(), last)));
  }

  private void addOutages(Snapshot mesh, Duration uptime, Map<String, Findings.Finding> causes) {
    Map<Address, String> covered = new HashMap<>();
    for (Alert alert : open()) {
      if (alert.kind().equals(OFFLINE) && !alert.nodes().isEmpty()) {
        Alert narrowed = withoutThoseBack(alert, mesh);
        open.put(alert.cause(), narrowed);
        narrowed.nodes().forEach(node -> covered.put(node, alert.cause()));
      }
    }
    for (Outages.Outage outage : Outages.of(mesh)) {
      Optional<Address> unreported =
          outage.down().stream().filter(node -> !covered.containsKey(node)).findFirst();
      if (unreported.isEmpty()) {
        open.computeIfPresent(
            covered.get(outage.down().get(0)),
            (cause, alert) -> alert.covering(union(alert.nodes(), outage.nodes())));
      } else if (hasHadTimeToReport(mesh, unreported.get(), uptime)) {
        String cause = OFFLINE + "/" + unreported.get();
        List<Address> nodes = union(List.of(unreported.get()), outage.nodes());
        causes.put(
            cause,
            new Findings.Finding(
                Findings.Severity.ERROR, OFFLINE, outage.text(mesh), nodes, cause));
      }
    }
  }

  /** So that a node which has come back gets an alert of its own if it fails again. */
  private static Alert withoutThoseBack(Alert alert, Snapshot mesh) {
    List<Address> nodes = new ArrayList<>(alert.nodes());
    nodes
        .subList(1, nodes.size())
        .removeIf(
            address -> {
              NodeView node = mesh.nodes().get(address);
              // For a moment after its relay's report, a silent node may count as online.
              return node == null
                  || (node.status() == NodeView.Status.ONLINE
                      && node.heard() != null
                      && node.heard().isAfter(alert.raised()));
            });
    return alert.covering(nodes);
  }

  /** Since the gateway's start, whose own absence may be all that has made a node seem silent. */
  private boolean hasHadTimeToReport(Snapshot mesh, Address address, Duration uptime) {
    Optional<NodeView> node = Optional.ofNullable(mesh.nodes().get(address));
    boolean fast =
        node.map(NodeView::state)
            .filter(state -> state.leaf() == null && state.nextWithinS() < LONGEST_FAST_REPORT_S)
            .isPresent();
    return uptime.compareTo(fast ? FAST_RECOVERY : RECOVERY) >= 0
        || node.map(NodeView::heard).filter(started::isBefore).isPresent();
  }

  private static List<Address> union(List<Address> first, List<Address> second) {
    Set<Address> all = new LinkedHashSet<>(first);
    all.addAll(second);
    return List.copyOf(all);
  }
}
