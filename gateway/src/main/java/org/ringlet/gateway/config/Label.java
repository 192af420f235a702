package org.ringlet.gateway.config;

import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.wire.WireReader;

/**
 * What an operator has set for a node in the dashboard. It goes before the configuration.
 *
 * @param name null to keep the configured one, as with {@code position}
 * @param retired the node is not expected, so it is not listed unless it is heard again
 * @param time of two labels for a node, the later counts
 */
public record Label(
    int v,
    Address address,
    @Nullable String name,
    @Nullable Place position,
    boolean retired,
    Instant time) {
  public static final int VERSION = 1;

  public Label {
    WireReader.require(v == VERSION && address != null && time != null, "not a label");
    WireReader.require(
        name == null || (!name.isBlank() && name.length() <= Directory.MAX_NAME_CHARS),
        "a name has 1 to " + Directory.MAX_NAME_CHARS + " characters");
  }
}
