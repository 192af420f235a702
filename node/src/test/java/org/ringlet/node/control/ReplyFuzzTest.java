package org.ringlet.node.control;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.Writer;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

class ReplyFuzzTest {
  static Stream<byte[]> aReplyIsReadOrRefused() {
    return Stream.of("ofine\n.\np1 2 3\ndAAEC\nebad\nx1\n", "\n", "p1\n", "d!\n", "xx\n")
        .map(text -> text.getBytes(UTF_8));
  }

  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void aReplyIsReadOrRefused(byte[] bytes) {
    String text = new String(bytes, UTF_8);
    PrintWriter out = new PrintWriter(Writer.nullWriter());
    try {
      ControlClient.readReply(
          new BufferedReader(new StringReader(text)), ControlClient.Attachment.NONE, out, out);
      assertTrue(text.lines().anyMatch(line -> line.startsWith("x")), "a status without its line");
    } catch (IOException refusal) {
      assertTrue(refusal.getMessage().startsWith("the node"), refusal.getMessage());
    }
  }
}
