package org.ringlet.hal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

/** Short commands that set up a test, such as {@code ip}. */
public final class Shell {
  private Shell() {}

  /** Splits the command at blanks, requires status 0, and returns all that it printed. */
  public static String run(String command) throws Exception {
    Process process = new ProcessBuilder(command.split(" ", -1)).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertEquals(0, process.waitFor(), command + ": " + output);
    return output;
  }
}
