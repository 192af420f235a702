package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.link.Signal;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.report.SignalReport;

/** What reports say of links on LoRa. */
class SignalTest {
  private static List<Report> reportsOf(String topology) {
    Run run = new Run(topology, "radio = 'lora'", "gateways = ['0']", Run.LORA);
    List<Report> reports = new ArrayList<>();
    run.pass(0)
        .node(0)
        .listen(Ports.REPORT, datagram -> reports.add(Report.parse(datagram.payload())));
    run.pass(3600);
    reports.removeIf(Report::gateway);
    assertFalse(reports.isEmpty());
    return reports;
  }

  @Test
  void aNodeGivesTheSignalOfItsParent() {
    for (Report report :
        reportsOf(
            "topology = {nodes = [{name = '0', x = 0, y = 0}, {name = '1', x = 800, y = 0}]}")) {
      Signal signal = SignalReport.of(report).get(report.links().get(0).address());
      assertEquals(signal.snrDb() + 7.5, signal.marginDb());
      assertEquals(signal.rssiDbm() + 124, signal.marginDb(), 1, "above the sensitivity at SF7");
      assertEquals(3, report.extensions().get(SignalReport.EXTENSION).length);
    }
  }

  @Test
  void aPerfectLinkWithoutLevelsCostsNoBytesAndLooksPerfectFromTheStart() {
    for (Report report : reportsOf("topology = 'line:2'")) {
      assertNull(report.extensions().get(SignalReport.EXTENSION));
      assertEquals(1, report.links().get(0).inbound());
      assertEquals(1, report.links().get(0).outbound(), 0.1);
    }
  }
}
