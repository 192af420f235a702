package org.ringlet.hal.rnode;

import static org.junit.jupiter.api.Assertions.assertTrue;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import org.ringlet.hal.bus.SerialLine;

/** Whatever an RNode replies, its reader lives to see the port close, and passes on only frames. */
class ModemFuzzTest {
  static Stream<byte[]> replies() {
    return IntStream.of(Modem.DATA, Modem.DETECT, Modem.READY, 0x23, 0x24, 0x26, 0x90)
        .boxed()
        .flatMap(
            command ->
                IntStream.of(0, 1, 6, 508)
                    .mapToObj(length -> Kiss.encode(command, new byte[length])));
  }

  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void replies(byte[] bytes) throws InterruptedException {
    InputStream port = new ByteArrayInputStream(bytes);
    CountDownLatch drained = new CountDownLatch(1);
    SerialLine line =
        new SerialLine() {
          @Override
          public int read(byte[] buffer) throws IOException {
            int length = port.read(buffer);
            if (length < 0) {
              drained.countDown();
              throw new IOException("unplugged");
            }
            return length;
          }

          @Override
          public void write(byte[] sent) {}

          @Override
          public void close() {}
        };
    List<Integer> lengths = new CopyOnWriteArrayList<>();
    Modem modem =
        new Modem(line, 1000, (frame, reception) -> lengths.add(frame.length), counter -> {});
    modem.startReading();
    assertTrue(drained.await(1, TimeUnit.MINUTES), "the reader has died");
    assertTrue(lengths.stream().allMatch(length -> length > 0 && length <= 508), lengths::toString);
    assertTrue(modem.preambleSymbols() >= 0);
  }
}
