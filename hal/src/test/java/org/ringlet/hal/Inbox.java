package org.ringlet.hal;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;

import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/**
 * Collects a radio's frames, and waits for things with a deadline that a loaded machine can meet.
 */
public final class Inbox implements Radio.Receiver {

  public record Heard(List<Byte> bytes, Reception reception) {}

  private final BlockingQueue<Heard> heard = new LinkedBlockingQueue<>();

  @Override
  public void onFrame(byte[] frame, Reception reception) {
    heard.add(new Heard(boxed(frame), reception));
  }

  public boolean isEmpty() {
    return heard.isEmpty();
  }

  /** Requires this to be the next frame. */
  public Reception expect(byte[] frame) throws InterruptedException {
    Heard next = heard.poll(Await.DEADLINE_S, TimeUnit.SECONDS);
    assertNotNull(next, "no frame arrived");
    assertEquals(boxed(frame), next.bytes());
    return next.reception();
  }

  /** Counts down from 255, so that a long one holds the bytes that KISS escapes. */
  public static byte[] frame(int length) {
    byte[] frame = new byte[length];
    for (int i = 0; i < length; i++) {
      frame[i] = (byte) (255 - i);
    }
    return frame;
  }

  public static void awaitCount(Radio radio, String counter, long least) throws Exception {
    Await.until(
        () -> counter + " in " + radio.counters(), () -> radio.counters().get(counter) >= least);
  }

  private static List<Byte> boxed(byte[] bytes) {
    return IntStream.range(0, bytes.length).mapToObj(i -> bytes[i]).toList();
  }
}
