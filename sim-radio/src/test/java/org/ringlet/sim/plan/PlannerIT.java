package org.ringlet.sim.plan;

import static org.junit.jupiter.api.Assertions.assertTimeout;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.sim.Commands;

/** Too slow for every build. */
class PlannerIT {
  @TempDir Path folder;

  @Test
  void aHundredPositionsTakeUnderAMinuteWithProgress() throws IOException {
    Commands plan =
        assertTimeout(
            Duration.ofMinutes(1),
            () ->
                Commands.run(
                    "sim", "plan", "field:100:9000x9000", "--json", "--out", folder.resolve("p")));
    assertTrue(plan.json().get("passed").asBoolean());
    assertTrue(plan.err().contains("Placing gateways and relays for SF12"), plan.err());
    assertTrue(plan.err().contains("Simulating"), plan.err());
  }
}
