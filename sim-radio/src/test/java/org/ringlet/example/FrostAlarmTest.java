package org.ringlet.example;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.ringlet.sim.api.SimulatedMesh;

class FrostAlarmTest {
  @Test
  void theAlarmGetsThroughOnceTheRelayIsBack() {
    SimulatedMesh field = SimulatedMesh.of("line:3", "loss=0.1");
    List<String> heard = new ArrayList<>();
    field.start(
        "2",
        mesh ->
            mesh.listen(FrostAlarm.PORT, alarm -> heard.add(new String(alarm.payload(), UTF_8))));

    field.kill("1");
    field.install("0", () -> new FrostAlarm(field.address("2")));
    field.runFor(Duration.ofMinutes(10));
    assertEquals(List.of(), heard);

    field.revive("1");
    field.runUntil(() -> !heard.isEmpty(), Duration.ofMinutes(5));
    assertEquals(List.of("frost"), heard);
  }
}
