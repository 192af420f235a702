package org.ringlet.node.api;

import java.io.IOException;
import org.ringlet.hal.PublicApi;

/**
 * Your own code inside the stock daemon. Name the class in your jar's {@code
 * META-INF/services/org.ringlet.node.api.Application}, and put the jar in the folder {@code
 * plugins} beside {@code node.toml}.
 */
@PublicApi
public interface Application {
  /** Sets up listeners and timers, and returns. If it throws, the node runs on without it. */
  void start(Mesh mesh) throws IOException;

  /** Called at an orderly shutdown, while the mesh still works. */
  default void stop() {}
}
