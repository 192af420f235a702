package org.ringlet.node.core.report;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.node.api.NodeState;

class ReportTest {
  @ParameterizedTest
  @ValueSource(ints = {0, 24, 25, 400})
  void airtimeKeepsCountingForYears(int daysOnAir) {
    Report sent =
        new Report(
            1,
            2,
            3,
            4,
            false,
            Optional.empty(),
            Optional.empty(),
            Optional.empty(),
            NodeState.Status.CONNECTED,
            16,
            Duration.ofDays(daysOnAir).toMillis(),
            0,
            List.of(),
            Map.of());

    assertEquals(sent, Report.parse(sent.toBytes()));
  }
}
