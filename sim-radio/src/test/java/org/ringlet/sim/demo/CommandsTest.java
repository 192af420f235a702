package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.coap.GroupAnswer;
import org.ringlet.node.service.NodeServices;
import org.ringlet.sim.api.SimulatedMesh;

/** Commands that cross, on real nodes in virtual time. Two gateways, a and b, reach one valve. */
class CommandsTest {
  private static final String MESH =
      """
      duration = "1h"
      radio = "wifi"
      seed = %d
      gateways = ["a", "b"]
      topology = {links = [["a", "relay"], ["relay", "valve"], ["b", "valve"]]}
      """;
  private static final String GROUP = "valves";

  private final Storage card = new MemoryStorage();
  private final Map<String, String> answers = new HashMap<>();
  private final List<NodeServices> running = new ArrayList<>();
  private SimulatedMesh mesh;
  private Devices.Valve valve;
  private Function<NodeServices.Builder, NodeServices.Builder> withValve =
      node -> node.output("valve", valve);

  /** While this is set, what the gateway a sends is held up in the mesh. */
  private List<Runnable> held;

  private CoapCaller a;

  private void start(long seed) {
    mesh = SimulatedMesh.ofToml(MESH.formatted(seed));
    mesh.start(
        "a", node -> a = serve(NodeServices.builder(delayable(node), new MemoryStorage(), "a")));
    mesh.start("b", node -> serve(NodeServices.builder(node, new MemoryStorage(), "b")));
    mesh.start(
        "valve",
        node -> {
          valve = new Devices.Valve();
          node.join(GROUP);
          serve(withValve.apply(NodeServices.builder(node, card, "valve")));
        });
    run(30);
  }

  private CoapCaller serve(NodeServices.Builder builder) {
    running.add(builder.withoutThreads().start());
    return running.get(running.size() - 1).coap();
  }

  private Mesh delayable(Mesh node) {
    return (Mesh)
        Proxy.newProxyInstance(
            Mesh.class.getClassLoader(),
            new Class<?>[] {Mesh.class},
            (self, method, arguments) -> {
              if (held != null && method.getName().startsWith("send")) {
                held.add(() -> assertDoesNotThrow(() -> method.invoke(node, arguments)));
                return null;
              }
              return method.invoke(node, arguments);
            });
  }

  private void run(double seconds) {
    mesh.runFor(Duration.ofMillis((long) (1000 * seconds)));
  }

  private void send(String from, String value) {
    CoapCaller caller = from.equals("a") ? a : CoapCaller.of(mesh.mesh(from));
    caller.call(
        mesh.address("valve"),
        CoapCall.put("/outputs/valve", value),
        answer -> answers.put(value, answer.code()));
    run(0.5);
  }

  /** Returns the task that lets the command go on. */
  private Runnable holdUp(Runnable command) {
    List<Runnable> messages = new ArrayList<>();
    held = messages;
    command.run();
    run(0.5);
    held = null;
    return () -> {
      messages.forEach(Runnable::run);
      run(3);
    };
  }

  private void restartValve() {
    mesh.kill("valve");
    mesh.revive("valve");
  }

  @ParameterizedTest
  @CsvSource({"a,on,off", "a,off,on", "b,on,off", "b,off,on"})
  void theNewestWinsWhileTheNodeRestarts(String second, String older, String newer) {
    for (int seed = 1; seed <= 8; seed++) {
      start(seed);
      send("b", "0");
      mesh.kill("valve");
      send("a", older);
      run(0.15 * seed);
      send(second, newer);
      mesh.revive("valve");
      run(60);
      if (answers.get(newer).equals("2.04")) {
        assertEquals(newer.equals("on"), valve.open, "seed " + seed);
      } else {
        assertEquals("5.04", answers.get(newer), "seed " + seed);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"a,false", "b,false", "a,true", "b,true"})
  void aLateCommandSaysThatItWasOvertaken(String second, boolean restart) {
    start(1);
    Runnable late = holdUp(() -> send("a", "on"));
    send(second, "off");
    run(2);
    if (restart) {
      restartValve();
      run(10);
    }
    late.run();
    run(20);
    assertEquals(Map.of("on", "4.09", "off", "2.04"), answers);
    assertFalse(valve.open);
  }

  @Test
  void ofTwoLateCommandsTheNewerWinsThoughItArrivesSecond() {
    start(1);
    Runnable late = holdUp(() -> send("a", "off"));
    mesh.cut("b", "valve");
    send("b", "on");
    late.run();
    mesh.mend("b", "valve");
    run(20);
    assertEquals(Map.of("on", "2.04", "off", "2.04"), answers);
    assertTrue(valve.open);
  }

  @ParameterizedTest
  @ValueSource(strings = {"a", "b"})
  void aLateCommandToAGroupIsOvertakenToo(String second) {
    start(1);
    List<GroupAnswer> result = new ArrayList<>();
    Runnable late =
        holdUp(
            () -> a.callGroup(GROUP, CoapCall.put("/outputs/valve", "on"), Set.of(), result::add));
    send(second, "off");
    late.run();
    run(10);
    assertFalse(valve.open);
    assertEquals("4.09", result.get(0).answers().get(mesh.address("valve")).code());
  }

  @Test
  void aRefusedCommandOvertakesNothing() {
    start(1);
    Runnable late = holdUp(() -> send("a", "on"));
    send("a", "0.5");
    late.run();
    assertEquals(Map.of("on", "2.04", "0.5", "4.00"), answers);
  }

  @Test
  void aGatewayThatRestartedOrTookOverIsObeyed() {
    start(1);
    send("a", "on");
    mesh.kill("a");
    mesh.revive("a");
    run(10);
    send("a", "off");
    run(5);
    mesh.kill("a");
    send("b", "1");
    run(5);
    assertEquals(Map.of("on", "2.04", "off", "2.04", "1", "2.04"), answers);
    assertTrue(valve.open);
  }

  @Test
  void anOutputReturnsToItsSafeStateAfterItsLongestTimeOn() {
    withValve = node -> node.output("valve", valve, Duration.ofMinutes(1));
    start(1);
    send("a", "on");
    run(40);
    send("a", "on");
    mesh.kill("a");
    mesh.kill("b");
    run(55);
    assertTrue(valve.open, "each command starts the time afresh");
    run(6);
    assertFalse(valve.open);
  }
}
