package org.ringlet.sim;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.stream.Stream;
import org.ringlet.node.cli.Main;

/** Runs ringlet's commands in this process. */
public record Commands(int status, String out, String err) {
  public static Commands run(Object... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    String[] words = Stream.of(args).map(String::valueOf).toArray(String[]::new);
    int status = Main.run(new PrintWriter(out), new PrintWriter(err), words);
    return new Commands(status, out.toString(), err.toString());
  }

  /** The line is split at its blanks; further arguments, such as paths, are not. */
  public static Commands line(String line, Object... more) {
    return run(Stream.concat(Stream.of(line.split(" ", -1)), Stream.of(more)).toArray());
  }

  public Commands assertSucceeded() {
    assertEquals(0, status, out + err);
    return this;
  }

  /** Of a command that must have succeeded. */
  public JsonNode json() throws IOException {
    return new ObjectMapper().readTree(assertSucceeded().out);
  }

  public void assertRefused(String cause) {
    assertEquals(2, status, out + err);
    assertTrue(err.contains(cause), err);
    assertFalse(err.contains("Exception"), err);
  }
}
