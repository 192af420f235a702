package org.ringlet.gateway.collector;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.ringlet.gateway.Samples;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.report.TrustReport;

class TrustFindingsTest {
  private final Registry registry = new Registry("test", Directory.EMPTY);
  private Instant now = Samples.START;
  private int sequence;

  private void report(int node, boolean identity, int order, Map<Counter, Long> refusals) {
    Report report =
        Samples.with(
            Samples.report(7, sequence++, node == 1),
            new TrustReport(identity, 1, List.of(0, 1), order, refusals));
    StateMessage state =
        StateMessage.of(new Address(node), report, new Address(1), now, Directory.EMPTY);
    registry.accept(Json.parse(Json.bytes(state), StateMessage.class), now);
  }

  private List<String> findings() {
    return TrustFindings.of(registry.snapshot(now)).stream().map(Findings.Finding::text).toList();
  }

  @Test
  void eachCauseIsNamedWithItsNodeButAFewStaleMessagesAreNormal() {
    for (Counter cause : TrustReport.CAUSES) {
      now = now.plusSeconds(2 * 86_400);
      report(2, true, 0, Map.of(cause, 3L));
      if (cause == Counter.REFUSED_STALE) {
        assertEquals(List.of(), findings());
        report(2, true, 0, Map.of(cause, 30L));
      }
      String word = cause.name().replaceAll(".*_", "");
      assertEquals(1, findings().size(), cause.name());
      assertTrue(
          findings()
              .get(0)
              .matches(
                  "(?i)00000002 has refused 30? messages .*" + word + ".*: .*|.*a revoked node."),
          findings().get(0));
    }
  }

  @Test
  void aCountThatHasStoppedGrowingEndsItsFinding() {
    report(2, true, 0, Map.of(Counter.REFUSED_FORGED, 1L));
    now = now.plusSeconds(86_401);
    report(2, true, 0, Map.of(Counter.REFUSED_FORGED, 1L));
    assertEquals(List.of(), findings());
    report(2, true, 0, Map.of(Counter.REFUSED_FORGED, 2L));
    assertEquals(1, findings().size());
  }

  @Test
  void aNodeIsUnprotectedOrBehindOnlyBesideOthersThatAreNot() {
    report(2, false, 0, Map.of());
    registry.accept(Samples.state(4, 0, now), now);
    assertEquals(List.of(), findings());
    report(1, true, 2, Map.of());
    report(3, true, 1, Map.of());
    assertEquals(2, findings().size());
    assertTrue(findings().get(0).startsWith("Unprotected, with no identity: 00000002, 00000004."));
    assertTrue(findings().get(1).startsWith("00000003 has not taken order 2"));
  }
}
