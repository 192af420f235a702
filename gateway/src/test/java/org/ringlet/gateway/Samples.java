package org.ringlet.gateway;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.link.Signal;
import org.ringlet.node.core.report.LeafReport;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.report.SignalReport;
import org.ringlet.node.core.report.TrustReport;
import org.ringlet.node.core.report.VersionReport;
import org.ringlet.node.service.Sample;

/** Messages as a bridge would make them, for nodes with small numbers. Node 1 is the gateway. */
public final class Samples {
  public static final Instant START = Instant.parse("2026-05-01T12:00:00Z");
  public static final List<String> AWKWARD_NAMES =
      List.of("<script>", "a/b#", "=1+1", "Küche", "say \"hi\"\\\n+");

  private Samples() {}

  public static Report report(int boot, int sequence, boolean gateway, int... neighbours) {
    List<Report.Link> links = new ArrayList<>();
    for (int each : neighbours) {
      links.add(new Report.Link(new Address(each), 4, 1, 1, links.isEmpty(), links.isEmpty()));
    }
    return new Report(
        boot,
        sequence,
        100,
        600,
        gateway,
        Optional.empty(),
        Optional.empty(),
        Optional.empty(),
        NodeState.Status.CONNECTED,
        4,
        50,
        0,
        links,
        Map.of());
  }

  /** A leaf's, 100 s after its start. With 0 for {@code backInS} it stays on. */
  public static Report checkIn(int boot, int backInS, int host) {
    byte[] mark = new LeafReport(backInS > 0).toBytes();
    return with(
        report(boot, 0, false, host), backInS > 0 ? backInS : 600, LeafReport.EXTENSION, mark);
  }

  public static Report with(Report plain, TrustReport trust) {
    return with(plain, plain.nextWithinS(), TrustReport.EXTENSION, trust.toBytes());
  }

  /** From a node of release 0.2.1 at SF7, whose parent is the gateway. */
  public static Report heard(int sequence, double marginDb) {
    Report plain = report(1, sequence, false, 1, 6);
    Signal signal = new Signal(marginDb - 124, marginDb - 7.5, marginDb);
    return with(
        with(
            plain,
            600,
            SignalReport.EXTENSION,
            SignalReport.toBytes(
                plain.links(), Map.of(new Address(1), signal, new Address(6), signal))),
        600,
        VersionReport.EXTENSION,
        VersionReport.parse("0.2.1-rc1").toBytes());
  }

  private static Report with(Report plain, int nextWithinS, int extension, byte[] bytes) {
    Map<Integer, byte[]> extensions = new HashMap<>(plain.extensions());
    extensions.put(extension, bytes);
    return new Report(
        plain.boot(),
        plain.sequence(),
        plain.uptimeS(),
        nextWithinS,
        plain.gateway(),
        Optional.empty(),
        Optional.empty(),
        Optional.empty(),
        plain.status(),
        plain.distance(),
        plain.airtimeMs(),
        0,
        plain.links(),
        extensions);
  }

  public static StateMessage state(int node, int sequence, Instant time, int... neighbours) {
    return StateMessage.of(
        new Address(node),
        report(7, sequence, node == 1, neighbours),
        new Address(1),
        time,
        Directory.EMPTY);
  }

  public static Reading raw(int node, int sequence, double celsius) {
    return air(node, sequence, List.of(new Measurement("temperature", celsius, "Cel")), "");
  }

  private static Reading air(int node, int sequence, List<Measurement> values, String fault) {
    Sample sample = new Sample(Sample.Kind.SENSOR, "air", values, fault);
    return new Reading(
        new Datagram(new Address(node), Ports.SENSOR, sample.toBytes()),
        9,
        sequence,
        Duration.ZERO,
        false);
  }

  public static ReadingMessage fault(int node, int sequence, Instant time) {
    return ReadingMessage.of(
        air(node, sequence, List.of(), "no answer"), new Address(1), time, Directory.EMPTY);
  }

  public static ReadingMessage reading(int node, int sequence, Instant time, double celsius) {
    return ReadingMessage.of(raw(node, sequence, celsius), new Address(1), time, Directory.EMPTY);
  }
}
