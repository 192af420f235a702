package org.ringlet.sim;

import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;

/** The real networks and scenarios that lie beside the checkout: optional, except in CI. */
public final class SharedFiles {
  private SharedFiles() {}

  public static Path get(String relative) {
    Path path = Path.of("../../shared").resolve(relative);
    if ("true".equals(System.getenv("CI"))) {
      assertTrue(Files.exists(path), path + " is required in CI");
    }
    assumeTrue(Files.exists(path), "skipped, because " + path + " is absent");
    return path;
  }
}
