package org.ringlet.node.core.base;

/**
 * The ports of Ringlet's own services, all below {@link org.ringlet.node.api.Mesh#FIRST_USER_PORT}.
 */
public final class Ports {
  /** Takes any datagram and does nothing; traces go here. */
  public static final int DISCARD = 0;

  /** To a gateway, a node's report; to any other node, a request for one. */
  public static final int REPORT = 1;

  /** Readings of the sensors that the configuration declares. */
  public static final int SENSOR = 2;

  public static final int COAP = 3;

  /** File transfer, on reserved streams and the datagrams that ask for them. */
  public static final int COPY = 4;

  /** CoAP requests to a group, and the members' answers. */
  public static final int GROUP_COAP = 5;

  /** Carries other ports' datagrams, sealed or signed, and the handshakes for that. */
  public static final int SEALED = 6;

  /** The owner's orders, and the nodes' confirmations. */
  public static final int ORDERS = 7;

  /** Whether a node with an identity protects all that it sends to this port. */
  public static boolean isProtected(int port) {
    return port == COAP || port == COPY || port == GROUP_COAP;
  }

  private Ports() {}
}
