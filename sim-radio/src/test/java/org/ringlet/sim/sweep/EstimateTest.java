package org.ringlet.sim.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EstimateTest {
  @Test
  void theIntervalIsStudents() {
    assertEquals(4.303 / Math.sqrt(3), Estimate.of(List.of(1.0, 2.0, 3.0)).halfWidth(), 1e-3);
    // 0 to 10 has a standard error of 1, and the tables give 2.228 for ten degrees of freedom.
    assertEquals(
        2.228,
        Estimate.of(IntStream.rangeClosed(0, 10).mapToObj(i -> (double) i).toList()).halfWidth(),
        1e-3);
    assertTrue(Double.isNaN(Estimate.of(List.of(1.0)).halfWidth()));
  }
}
