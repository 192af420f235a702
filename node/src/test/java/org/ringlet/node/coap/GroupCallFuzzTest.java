package org.ringlet.node.coap;

import static org.junit.jupiter.api.Assertions.assertNotNull;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;

/** A group's requests and answers are read, or refused in a way that {@link GroupCalls} expects. */
class GroupCallFuzzTest {
  static Stream<byte[]> messages() {
    return Stream.of(new byte[] {1, 0, 1, 'a', 0}, new byte[] {69, 0, '1'});
  }

  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void messages(byte[] bytes) {
    for (Function<WireReader, Object> parser :
        List.<Function<WireReader, Object>>of(CoapCall::read, CoapAnswer::read)) {
      try {
        assertNotNull(parser.apply(new WireReader(bytes)));
      } catch (MalformedException | IllegalArgumentException refusal) {
        assertNotNull(refusal.getMessage());
      }
    }
  }
}
