package org.ringlet.hal.rnode;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

class KissFuzzTest {
  static Stream<byte[]> aFrameIsFoundAfterAnyNoise() {
    return Stream.of(Kiss.encode(0, new byte[] {1, (byte) 0xc0, (byte) 0xdb}), new byte[600]);
  }

  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void aFrameIsFoundAfterAnyNoise(byte[] noise) {
    List<byte[]> frames = new ArrayList<>();
    Kiss kiss = new Kiss((command, data) -> frames.add(data), () -> {});
    byte[] data = Arrays.copyOf(noise, Math.min(noise.length, 508));
    for (byte[] bytes : List.of(noise, Kiss.encode(0, data))) {
      for (byte each : bytes) {
        kiss.accept(each);
      }
    }
    assertArrayEquals(data, frames.get(frames.size() - 1));
    assertTrue(frames.stream().allMatch(frame -> frame.length <= 508));
  }
}
