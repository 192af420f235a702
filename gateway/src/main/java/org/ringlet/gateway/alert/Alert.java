package org.ringlet.gateway.alert;

import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.collector.Findings;
import org.ringlet.gateway.collector.Snapshot;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.wire.WireReader;

/**
 * An alert, or with {@code cleared} its all-clear.
 *
 * @param cause the same for both, and for no other alert that is open
 * @param nodes the first is the one to look at
 * @param retired true in an all-clear whose node has not recovered, but is no longer watched
 */
public record Alert(
    int v,
    String cause,
    Findings.Severity severity,
    String kind,
    String text,
    List<Address> nodes,
    Instant raised,
    @Nullable Instant cleared,
    @Nullable Boolean retired) {
  public Alert {
    WireReader.require(
        v == Json.VERSION
            && cause != null
            && severity != null
            && kind != null
            && text != null
            && raised != null
            && nodes != null
            && nodes.stream().allMatch(Objects::nonNull),
        "not an alert");
  }

  static Alert of(Findings.Finding finding, Instant now) {
    return new Alert(
        Json.VERSION,
        finding.cause(),
        finding.severity(),
        finding.kind(),
        finding.text(),
        finding.nodes(),
        now,
        null,
        null);
  }

  Alert clearedIn(Snapshot mesh) {
    boolean gone = !nodes.isEmpty() && !mesh.nodes().containsKey(nodes.get(0));
    return new Alert(
        v, cause, severity, kind, text, nodes, raised, mesh.time(), gone ? true : null);
  }

  Alert covering(List<Address> others) {
    return new Alert(v, cause, severity, kind, text, others, raised, cleared, retired);
  }
}
