package org.ringlet.node.coap;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.eclipse.californium.core.coap.Request;
import org.eclipse.californium.core.network.serialization.UdpDataSerializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.service.NodeServices;

/** A node's CoAP server under requests from ever new addresses, in a JVM with a node's flags. */
class ManyOriginsIT {
  private static final int REQUESTS = 100_000;

  @Test
  void theHeapStaysBounded(@TempDir Path folder) throws Exception {
    Path log = folder.resolve("log");
    Process node =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "@../packaging/node.jvm",
                "-cp",
                System.getProperty("java.class.path"),
                getClass().getName())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertTrue(node.waitFor(5, TimeUnit.MINUTES));
      System.out.print(Files.readString(log));
      assertEquals(0, node.exitValue());
    } finally {
      node.destroyForcibly();
    }
  }

  /** The mesh is a stand-in that hands over datagrams, runs what is due and counts answers. */
  @SuppressWarnings("unchecked")
  public static void main(String[] args) {
    Map<Integer, Consumer<Datagram>> listeners = new HashMap<>();
    Deque<Runnable> due = new ArrayDeque<>();
    Set<Runnable> timers = new HashSet<>();
    AtomicInteger answered = new AtomicInteger();
    InvocationHandler node =
        (self, method, arguments) ->
            switch (method.getName()) {
              case "address" -> new Address(1);
              case "patience" -> Duration.ofSeconds(1);
              case "unfragmentedBytes" -> 200;
              case "hashCode" -> 1;
              case "uptime" -> Duration.ZERO;
              case "state" -> self;
              case "isProtected" -> false;
              case "submitReading" -> null;
              case "listen" -> {
                listeners.put((Integer) arguments[0], (Consumer<Datagram>) arguments[1]);
                yield (Mesh.Subscription) () -> {};
              }
              case "schedule" -> {
                Runnable task = (Runnable) arguments[1];
                (((Duration) arguments[0]).isZero() ? due : timers).add(task);
                yield (Mesh.Subscription) () -> timers.remove(task);
              }
              case "send" -> {
                answered.incrementAndGet();
                ((Consumer<Outcome>) arguments[3]).accept(Outcome.FORWARDED);
                yield null;
              }
              default -> throw new UnsupportedOperationException(method.getName());
            };
    Mesh mesh =
        (Mesh)
            Proxy.newProxyInstance(
                Mesh.class.getClassLoader(), new Class<?>[] {Mesh.class, NodeState.class}, node);
    NodeServices services =
        NodeServices.builder(mesh, new MemoryStorage(), "node")
            .withoutThreads()
            .sensor("air", () -> List.of(new Measurement("value", 1, "")), Duration.ofHours(1))
            .start();
    for (int i = 1; i <= REQUESTS; i++) {
      listeners.get(Ports.COAP).accept(new Datagram(new Address(1 + i), Ports.COAP, request(i)));
      while (!due.isEmpty()) {
        due.remove().run();
      }
      if (i == REQUESTS / 10 || i == REQUESTS) {
        System.gc();
        System.out.printf(
            "heap after %d requests: %d KiB%n",
            i, (Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory()) / 1024);
      }
    }
    services.close();
    assertEquals(REQUESTS, answered.get());
  }

  /** In turn: plain, observing, for a first block, with a first block, and not confirmable. */
  private static byte[] request(int number) {
    int kind = number % 5;
    Request request = kind == 3 ? Request.newPut() : Request.newGet();
    request.setMID(number & 0xffff);
    request.setToken(new byte[] {(byte) number});
    request.getOptions().setUriPath("/sensors/air");
    switch (kind) {
      case 1 -> request.setObserve();
      case 2 -> request.getOptions().setUriPath("/.well-known/core").setBlock2(0, false, 0);
      case 3 -> request.setPayload(new byte[16]).getOptions().setBlock1(0, true, 0);
      default -> request.setConfirmable(kind == 0);
    }
    return new UdpDataSerializer().getByteArray(request);
  }
}
