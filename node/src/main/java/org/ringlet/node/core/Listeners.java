package org.ringlet.node.core;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Mesh;

/** The listeners of one kind, by port. */
final class Listeners<L> {
  private final Map<Integer, L> byPort = new HashMap<>();

  @Nullable L get(int port) {
    return byPort.get(port);
  }

  Mesh.Subscription add(int port, L listener) {
    if (byPort.putIfAbsent(port, listener) != null) {
      throw new IllegalStateException("port " + port + " has a listener already");
    }
    return () -> byPort.remove(port, listener);
  }
}
