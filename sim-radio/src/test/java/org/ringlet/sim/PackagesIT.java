package org.ringlet.sim;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** It stands in the last module, because only then are all the packages built. */
class PackagesIT {
  @Test
  void aBoardIsInstalledUpgradedAndPurged(@TempDir Path scratch) throws Exception {
    String arm = Objects.requireNonNullElse(System.getenv("RINGLET_ARM_DIR"), "");
    if (arm.isEmpty()) {
      assertFalse("true".equals(System.getenv("CI")), "CI must set RINGLET_ARM_DIR");
      System.out.println("Without RINGLET_ARM_DIR, the run under ARM64 emulation is left out.");
    }
    assertFalse(
        "true".equals(System.getenv("CI")) && System.getenv("RINGLET_RELEASE_DIR") == null,
        "CI must set RINGLET_RELEASE_DIR");
    Path log = scratch.resolve("log");
    Process test =
        new ProcessBuilder("../packaging/test-packages", arm)
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertTrue(test.waitFor(10, TimeUnit.MINUTES), "the script hangs");
      assertEquals(0, test.exitValue());
    } finally {
      test.descendants().forEach(ProcessHandle::destroyForcibly);
      System.out.print(Files.readString(log));
    }
  }
}
