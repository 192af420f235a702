package org.ringlet.node.api;

import org.ringlet.hal.PublicApi;

/** A message as its listener gets it. */
@PublicApi
public final class Datagram {
  private final Address source;
  private final int port;
  private final byte[] payload;

  public Datagram(Address source, int port, byte[] payload) {
    this.source = source;
    this.port = port;
    this.payload = payload.clone();
  }

  public Address source() {
    return source;
  }

  public int port() {
    return port;
  }

  public byte[] payload() {
    return payload.clone();
  }
}
