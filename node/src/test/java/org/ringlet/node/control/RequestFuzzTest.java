package org.ringlet.node.control;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import org.ringlet.node.text.BadInputException;

class RequestFuzzTest {
  static Stream<byte[]> aRequestIsReadOrRefused() throws IOException {
    return Stream.of(bytesOf(new Request(Request.Verb.PING, true, "barn", 3, 1000, 0)));
  }

  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void aRequestIsReadOrRefused(byte[] bytes) throws IOException {
    Request request;
    try {
      request = read(bytes);
    } catch (BadInputException | IOException refusal) {
      return;
    }
    assertEquals(request, read(bytesOf(request)));
  }

  private static Request read(byte[] bytes) throws IOException {
    return Request.read(new DataInputStream(new ByteArrayInputStream(bytes)));
  }

  private static byte[] bytesOf(Request request) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    request.write(new DataOutputStream(out));
    return out.toByteArray();
  }
}
