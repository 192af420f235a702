package org.ringlet.node.install;

import java.nio.file.Path;
import java.util.Optional;

/**
 * What the launcher says of the program that it has started.
 *
 * @param jars the folder of the jars that are running
 * @param state the state directory in which it looks for slots
 * @param base tells it the package's jars from those of another version
 */
record Launch(Path jars, Path state, String base) {
  /** Empty unless the launcher could start a new version, and go back from it. */
  static Optional<Launch> ofThisProcess() {
    String jars = System.getProperty("ringlet.jars");
    String state = System.getProperty("ringlet.state");
    String base = System.getProperty("ringlet.base");
    return jars == null || state == null || base == null
        ? Optional.empty()
        : Optional.of(new Launch(Path.of(jars), Path.of(state), base));
  }
}
