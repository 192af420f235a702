package org.ringlet.node.api;

import java.util.Optional;
import org.ringlet.hal.PublicApi;

/** A message as its listener gets it. */
@PublicApi
public final class Datagram {
  private final Address source;
  private final int port;
  private final byte[] payload;

  private final Optional<String> group;
  private final boolean proven;

  public Datagram(Address source, int port, byte[] payload) {
    this(source, port, payload, Optional.empty());
  }

  public Datagram(Address source, int port, byte[] payload, Optional<String> group) {
    this(source, port, payload, group, false);
  }

  public Datagram(
      Address source, int port, byte[] payload, Optional<String> group, boolean proven) {
    this.proven = proven;
    this.group = group;
    this.source = source;
    this.port = port;
    this.payload = payload.clone();
  }

  public Address source() {
    return source;
  }

  /**
   * Whether it is certain that {@link #source} sent this. If not, any node of the network may have
   * made or changed it.
   */
  public boolean isProven() {
    return proven;
  }

  public int port() {
    return port;
  }

  /** The group that it was sent to, if it was not for this node alone. */
  public Optional<String> group() {
    return group;
  }

  public byte[] payload() {
    return payload.clone();
  }

  @Override
  public String toString() {
    return "%s bytes from %s to port %s%s%s"
        .formatted(
            payload.length,
            source,
            port,
            group.map(name -> " of group " + name).orElse(""),
            proven ? ", proven" : "");
  }
}
