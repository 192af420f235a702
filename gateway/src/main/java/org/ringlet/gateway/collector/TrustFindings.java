package org.ringlet.gateway.collector;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.ringlet.gateway.collector.Findings.Finding;
import org.ringlet.gateway.collector.Findings.Severity;
import org.ringlet.gateway.mqtt.Trust;
import org.ringlet.node.api.Address;

/** The findings about keys, orders and refused messages. */
final class TrustFindings {
  private static final String STALE = "stale";

  /** Each node that it talks to may send one stale message after a restart. */
  private static final int MANY_STALE = 20;

  /** They go on from "refused 3 messages". */
  private static final Map<String, String> CAUSES =
      Map.of(
          "forged",
          "as forged: not made by the claimed sender",
          "repeated",
          "as repeated: it had received them before",
          "late",
          "as late: held up beyond the deadline",
          STALE,
          "as stale: sealed before its restart",
          "unprotected",
          "as unprotected: not sealed, though that is needed",
          "revoked",
          "from a revoked node",
          "forbidden",
          "as forbidden: from a node that is not allowed to give the command",
          "no_identity",
          "for lack of an identity: it needs its identity.keys");

  private TrustFindings() {}

  static List<Finding> of(Snapshot mesh) {
    List<NodeView> nodes =
        mesh.nodes().values().stream()
            .filter(node -> node.online() && node.state() != null)
            .toList();
    List<Finding> found = new ArrayList<>();
    nodes.forEach(node -> refusals(node, found));

    // A network in which no node has an identity runs as it always did, and needs no finding.
    List<Address> bare = those(nodes, node -> !node.hasIdentity());
    if (!bare.isEmpty() && bare.size() < nodes.size()) {
      String text =
          "Unprotected, with no identity: %s. Any node can read and forge their readings and commands."
              .formatted(mesh.names(bare));
      found.add(new Finding(Severity.WARNING, "unprotected", text, bare, "unprotected"));
    }

    int latest = nodes.stream().mapToInt(TrustFindings::order).max().orElse(0);
    List<Address> lagging = those(nodes, node -> node.hasIdentity() && order(node) < latest);
    if (!lagging.isEmpty()) {
      String text =
          "%s %s not taken order %d, which others have, and may still trust a revoked node."
              .formatted(mesh.names(lagging), lagging.size() == 1 ? "has" : "have", latest);
      found.add(new Finding(Severity.WARNING, "order", text, lagging, "order"));
    }
    return found;
  }

  private static List<Address> those(List<NodeView> nodes, Predicate<NodeView> test) {
    return nodes.stream().filter(test).map(NodeView::address).toList();
  }

  private static int order(NodeView node) {
    return node.trust().map(Trust::order).orElse(0);
  }

  private static void refusals(NodeView node, List<Finding> found) {
    node.recentRefusals()
        .forEach(
            (cause, count) -> {
              if (!cause.equals(STALE) || count >= MANY_STALE) {
                String text =
                    "%s has refused %d %s %s."
                        .formatted(
                            node.name(),
                            count,
                            count == 1 ? "message" : "messages",
                            CAUSES.getOrDefault(cause, "as " + cause));
                found.add(
                    new Finding(Severity.WARNING, "refused", text, List.of(node.address()))
                        .about(cause));
              }
            });
  }
}
