package org.ringlet.hal.udp;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;

/** Where a UDP radio sends. Unusable settings throw, with a reason for the owner to read. */
public sealed interface UdpSettings {
  int DEFAULT_PORT = 47_654;
  long DEFAULT_RATE_BPS = 1_000_000;

  /** The rate from which airtime is reckoned. Nothing measures or enforces it. */
  long rateBps();

  /** How everyone on an interface is reached. All nodes on one link must agree. */
  enum Addressing {
    /** Link-local multicast, which needs no addresses to be set up. */
    IPV6,
    /** Broadcast to the subnet of the interface's first address. */
    IPV4
  }

  /** Everyone on the link of a network interface. */
  record OnInterface(String name, int port, Addressing addressing, long rateBps)
      implements UdpSettings {
    public OnInterface {
      check(port, rateBps);
      if (name.isBlank()) {
        throw new IllegalArgumentException("the interface needs a name, such as wlan0");
      }
    }

    public static OnInterface named(String name) {
      return new OnInterface(name, DEFAULT_PORT, Addressing.IPV6, DEFAULT_RATE_BPS);
    }
  }

  /** The listed peers, and nobody else. The list may include the node itself. */
  record ToPeers(InetSocketAddress bind, List<InetSocketAddress> peers, long rateBps)
      implements UdpSettings {
    public ToPeers {
      peers = peers.stream().distinct().toList();
      if (peers.size() > Stations.CAPACITY) {
        throw new IllegalArgumentException(
            "at most " + Stations.CAPACITY + " peers can be listed, not " + peers.size());
      }
      check(bind, rateBps);
      for (InetSocketAddress peer : peers) {
        check(peer, rateBps);
        if (bind.getAddress().isLoopbackAddress() && !peer.getAddress().isLoopbackAddress()) {
          throw new IllegalArgumentException(
              "the peer "
                  + peer.getHostString()
                  + " cannot be reached from loopback: give an address to bind to");
        }
      }
    }

    public static ToPeers onLoopback(int port, List<InetSocketAddress> peers) {
      return new ToPeers(
          new InetSocketAddress(InetAddress.getLoopbackAddress(), port), peers, DEFAULT_RATE_BPS);
    }
  }

  private static void check(InetSocketAddress address, long rateBps) {
    if (address.isUnresolved()) {
      throw new IllegalArgumentException("no host is called " + address.getHostString());
    }
    check(address.getPort(), rateBps);
  }

  private static void check(int port, long rateBps) {
    if (port < 1 || port > 0xffff) {
      throw new IllegalArgumentException("a port must be 1 to 65535, not " + port);
    }
    if (rateBps < 1000) {
      throw new IllegalArgumentException("the rate must be at least 1000 bit/s, not " + rateBps);
    }
  }
}
