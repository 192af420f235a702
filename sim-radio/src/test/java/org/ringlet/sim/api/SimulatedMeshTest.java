package org.ringlet.sim.api;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;

class SimulatedMeshTest {
  private static final Duration MINUTE = Duration.ofMinutes(1);
  private final SimulatedMesh pair = SimulatedMesh.of("line:2");

  private void awaitNeighbours(int count) {
    pair.runUntil(
        () -> pair.mesh("0").state().neighbours().size() == count, MINUTE.multipliedBy(5));
  }

  @Test
  void aCutLinkComesBackWhenMendedFromEitherEnd() {
    awaitNeighbours(1);
    pair.cut("0", "1");
    awaitNeighbours(0);
    pair.mend("1", "0");
    awaitNeighbours(1);
  }

  @Test
  void anApplicationStartsAtEachBootAndItsTimersDieWithTheNode() {
    List<Duration> rung = new ArrayList<>();
    pair.start("1", mesh -> mesh.schedule(MINUTE, () -> rung.add(pair.now())));
    pair.runFor(Duration.ofSeconds(30));
    pair.kill("1");
    pair.revive("1");
    pair.runFor(MINUTE.multipliedBy(3));
    assertEquals(List.of(Duration.ofSeconds(90)), rung);
  }

  @Test
  void everyUserPortIsFree() {
    for (int port = Mesh.FIRST_USER_PORT; port <= Mesh.LAST_PORT; port++) {
      assertNotNull(pair.mesh(pair.gateways().get(0)).listen(port, datagram -> {}));
      assertNotNull(pair.mesh(pair.gateways().get(0)).listenForReadings(port, reading -> true));
    }
  }

  @Test
  void failuresReachTheTest() {
    assertThrows(AssertionError.class, () -> pair.runUntil(() -> false, MINUTE));
    assertThrows(IllegalArgumentException.class, () -> pair.kill("barn"));
    assertThrows(IllegalArgumentException.class, () -> SimulatedMesh.of("line:2", "los=1"));
    pair.start("0", mesh -> mesh.schedule(MINUTE, () -> Address.parse("wrong")));
    assertThrows(IllegalStateException.class, () -> pair.runFor(MINUTE.multipliedBy(2)));
  }

  @Test
  void itsSignaturesNameOnlyThePublicApi() {
    for (Method method : SimulatedMesh.class.getMethods()) {
      String signature = method.toGenericString();
      assertFalse(signature.matches(".*org\\.ringlet\\.(?!(node|sim)\\.api\\.).*"), signature);
    }
  }
}
