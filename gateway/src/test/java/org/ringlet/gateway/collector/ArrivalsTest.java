package org.ringlet.gateway.collector;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;

import java.time.Duration;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.ringlet.gateway.Samples;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Reading;

class ArrivalsTest {
  private final Arrivals arrivals = new Arrivals();

  private static ReadingMessage reading(int stream, int sequence, int timeS) {
    Reading raw =
        new Reading(Samples.raw(2, 0, 1).datagram(), stream, sequence, Duration.ZERO, false);
    return ReadingMessage.of(
        raw, new Address(1), Samples.START.plusSeconds(timeS), Directory.EMPTY);
  }

  private void arrive(int... sequences) {
    Arrays.stream(sequences).forEach(each -> arrivals.add(reading(1, each, each)));
  }

  @Test
  void aGapCountsUntilItIsFilledOrHasLeftTheWindow() {
    assertNull(arrivals.share());
    arrive(10, 13, 13, 2);
    assertEquals(0.5, arrivals.share());
    arrive(11);
    assertEquals(0.75, arrivals.share());
    arrive(IntStream.range(14, 13 + Arrivals.WINDOW).toArray());
    assertEquals(1, arrivals.share());
    arrive(Integer.MAX_VALUE);
    assertEquals(1.0 / Arrivals.WINDOW, arrivals.share());
  }

  @Test
  void theCountGoesOnThroughRestartsAndBeginsAnewWithANewCard() {
    arrivals.beginAfter(reading(1, 50, 50));
    arrivals.beginAfter(reading(1, 7, 7));
    arrive(7);
    assertNull(arrivals.share());
    arrivals.add(reading(2, 52, 52));
    assertEquals(0.5, arrivals.share());
    arrivals.add(reading(3, 0, 60));
    assertEquals(1, arrivals.share());
  }
}
