package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.ringlet.hal.Await;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Sensor;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.coap.MeshCoap;
import org.ringlet.node.coap.Senml;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.service.NodeServices;
import org.ringlet.node.service.Sample;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.RealTime;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.Scenarios;

/** Sensors, outputs and CoAP on real nodes in a line, in virtual time. */
class NodeServicesTest {
  private static final String WIFI = "radio = 'wifi'\n";
  private static final String LORA =
      "radio = 'lora'\n[lora]\nregion = 'EU868'\nfrequency_mhz = 869.525\nspreading_factor = 7\nbandwidth_khz = 125";

  private final List<Sample> delivered = new ArrayList<>();
  private Simulation simulation;
  private Board near;
  private Board far;
  private int samples;
  private boolean broken;

  private void start(String gateways, String radio) {
    simulation =
        new Simulation(
            Scenarios.parse(
                "duration = '1h'\ntopology = 'line:4'\ngateways = [%s]\n%s"
                    .formatted(gateways, radio)));
    near = simulation.board("0");
    far = simulation.board("3");
    simulation.onBoot(
        board -> {
          board
              .node()
              .listenForReadings(
                  Ports.SENSOR,
                  reading -> delivered.add(Sample.parse(reading.datagram().payload())));
          NodeServices.Builder services =
              NodeServices.builder(board.node(), board.storage(), board.name()).withoutThreads();
          if (board.equals(far)) {
            services
                .sensor("air", this::read, Duration.ofMinutes(10))
                .output("valve", new Devices.Valve());
          }
          services.start();
        });
    run(radio.equals(LORA) ? 3600 : 30);
  }

  private List<Measurement> read() throws IOException {
    if (broken) {
      throw new IOException("the wire is loose");
    }
    return List.of(new Measurement("temperature", 0.5 + samples++, "Cel"));
  }

  private void run(long seconds) {
    simulation.runUntil(simulation.nowUs() + seconds * Durations.SECOND_US);
  }

  private CoapAnswer call(Address to, CoapCall call) {
    List<CoapAnswer> answers = new ArrayList<>();
    CoapCaller.of(near.node()).call(to, call, answers::add);
    for (long left = MeshCoap.deadline(near.node()).toSeconds() + 1;
        left >= 0 && answers.isEmpty();
        left--) {
      run(1);
    }
    assertEquals(1, answers.size());
    return answers.get(0);
  }

  private CoapAnswer call(CoapCall call) {
    return call(far.address(), call);
  }

  private void reboot(Board board) {
    simulation.kill(board);
    simulation.revive(board);
    run(30);
  }

  @Test
  void nodesCallEachOtherWithNoGateway() {
    start("", WIFI);
    assertEquals(
        "2.05 [{\"n\":\"temperature\",\"u\":\"Cel\",\"v\":0.5}]",
        call(CoapCall.get("/sensors/air")).toString());
    assertEquals("2.04", call(CoapCall.put("/outputs/valve", "On")).code());
    // One map: name (0) "value", value (2) 1.
    assertEquals(
        "81a2006576616c75650201",
        HexFormat.of()
            .formatHex(call(CoapCall.get("/outputs/valve").accepting(Senml.CBOR)).payload()));
    assertEquals(
        "2.04",
        call(CoapCall.of(CoapCall.Method.PUT, "/outputs/valve")
                .withPayload(Senml.CBOR, HexFormat.of().parseHex("81a104f4")))
            .code());
    assertEquals("[{\"n\":\"value\",\"v\":0}]", call(CoapCall.get("/outputs/valve")).text());
    assertTrue(call(near.address(), CoapCall.get("/info")).text().startsWith("{\"name\":\"0\""));
  }

  @Test
  void wrongRequestsAreRefusedWithAReason() {
    start("", WIFI);
    assertEquals(
        "4.00 a valve takes 0 or 1", call(CoapCall.put("/outputs/valve", "0.5")).toString());
    assertEquals("4.00", call(CoapCall.put("/outputs/valve", "NaN")).code());
    assertEquals("4.00", call(CoapCall.put("/sensors/air/interval", "10ms")).code());
    assertEquals("4.04", call(CoapCall.get("/sensors/none")).code());
    assertEquals("4.06", call(CoapCall.get("/sensors/air").accepting(0)).code());
    assertEquals("10m", call(CoapCall.get("/sensors/air/interval")).text());
  }

  @Test
  void aMissingOrDeadNodeIsUnreachable() {
    start("", WIFI);
    assertEquals(
        CoapAnswer.Status.UNREACHABLE,
        call(new Address(0x12345678), CoapCall.get("/info")).status());
    assertTrue(call(CoapCall.get("/info")).isSuccess());
    simulation.kill(far);
    assertEquals(CoapAnswer.Status.UNREACHABLE, call(CoapCall.get("/info")).status());
  }

  @Test
  void longBodiesCrossLoraInBlocksThatFitAFrame() {
    start("", LORA);
    CoapAnswer links = call(CoapCall.get("/.well-known/core"));
    assertTrue(
        links.text().contains("</sensors/air>;ct=\"110 112\";if=\"core.s\";obs"), links.toString());
    assertEquals(
        "2.04",
        call(CoapCall.put("/sensors/air/interval", " ".repeat(2 * Mesh.MAX_PAYLOAD_BYTES) + "1h"))
            .code());
    assertEquals("1h", call(CoapCall.get("/sensors/air/interval")).text());
  }

  @Test
  void anIntervalTakesEffectAndOutlivesARestart() {
    start("'0'", WIFI);
    assertEquals("2.04", call(CoapCall.put("/sensors/air/interval", "20")).code());
    reboot(far);
    assertEquals("20s", call(CoapCall.get("/sensors/air/interval")).text());
    int before = samples;
    run(200);
    assertEquals(before + 10, samples);
    run(10);
    assertTrue(
        delivered.stream().filter(each -> each.device().equals("air")).count() >= before + 10);
  }

  @Test
  void anObserverSurvivesTheNodesRestartAndEndsWhenClosed() {
    start("", WIFI);
    call(CoapCall.put("/sensors/air/interval", "10s"));
    List<CoapAnswer> seen = new ArrayList<>();
    Mesh.Subscription observing =
        CoapCaller.of(near.node()).observe(far.address(), CoapCall.get("/sensors/air"), seen::add);
    run(205);
    assertEquals(21, seen.size());
    reboot(far);
    run(62);
    assertTrue(seen.get(seen.size() - 1).text().contains(":" + (samples - 0.5)), seen.toString());
    observing.close();
    int count = seen.size();
    run(100);
    assertEquals(count, seen.size());
  }

  @Test
  void aLastingFaultIsReportedOnceAndSoIsItsEnd() {
    broken = true;
    start("'0'", WIFI);
    run(1800);
    assertEquals("5.03 the wire is loose", call(CoapCall.get("/sensors/air")).toString());
    broken = false;
    run(610);
    List<String> faults =
        delivered.stream().filter(each -> each.device().equals("air")).map(Sample::fault).toList();
    assertEquals(List.of("the wire is loose", ""), faults.subList(0, 2));
  }

  @Test
  void aHangingSensorIsReportedAndStopsNothingElse() throws Exception {
    Simulation alone =
        new Simulation(
            Scenarios.parse(
                "duration = '1h'\ntopology = 'line:2'\nradio = 'ideal'\ngateways = ['0']"));
    alone.runUntil(0);
    RealTime lock = new RealTime(alone);
    Mesh mesh = lock.mesh(alone.board("0"));
    Set<String> seen = new HashSet<>();
    mesh.listenForReadings(
        Ports.SENSOR,
        reading -> {
          Sample sample = Sample.parse(reading.datagram().payload());
          seen.add(sample.device() + ": " + sample.fault());
          return true;
        });
    Sensor hanging =
        () -> {
          new Semaphore(0).acquireUninterruptibly();
          return List.of();
        };
    NodeServices services =
        NodeServices.builder(mesh, new MemoryStorage(), "0")
            .sensor("stuck", hanging, Duration.ofSeconds(5))
            .sensor("air", this::read, Duration.ofSeconds(5))
            .start();
    Await.until(
        "a fault and a reading",
        () ->
            lock.call(
                () -> {
                  alone.runUntil(alone.nowUs() + 5 * Durations.SECOND_US);
                  return seen.containsAll(List.of("stuck: no answer within 20 s", "air: "));
                }));
    services.close();
  }
}
