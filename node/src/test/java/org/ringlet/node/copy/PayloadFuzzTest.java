package org.ringlet.node.copy;

import static org.junit.jupiter.api.Assertions.assertNotNull;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import org.ringlet.node.coap.Senml;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** What other nodes send to the file transfer and to outputs is either read or refused. */
class PayloadFuzzTest {
  static Stream<byte[]> payloads() {
    return Stream.of(
        new WireWriter().varint(9).varint(5).bytes(new byte[32]).u8('a').toBytes(),
        "[{\"n\":\"pump\",\"v\":1.5}]".getBytes(StandardCharsets.UTF_8),
        HexFormat.of().parseHex("81a104f5"));
  }

  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void payloads(byte[] bytes) {
    assertNotNull(Senml.readValue(Senml.JSON, bytes));
    assertNotNull(Senml.readValue(Senml.CBOR, bytes));
    List<Function<WireReader, Object>> parsers =
        List.of(
            Wire.Step::read,
            Wire::readVerdict,
            in -> Wire.Ask.read(1, true, in).toBytes(),
            in -> Wire.Ask.read(1, false, in).toBytes());
    for (Function<WireReader, Object> parser : parsers) {
      try {
        assertNotNull(parser.apply(new WireReader(bytes)));
      } catch (MalformedException refusal) {
        assertNotNull(refusal.getMessage());
      }
    }
  }
}
