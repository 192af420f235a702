package org.ringlet.hal.udp;

import java.io.IOException;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;

/**
 * A radio's addresses on a network interface, as they are now. Two that differ mean that the
 * interface was replaced or renumbered, and sockets bound to the older one are dead.
 *
 * @param everyone the multicast group or broadcast address
 */
record Attachment(int index, InetSocketAddress own, InetSocketAddress everyone) {
  /** ff02::726c, a group that never leaves the link. */
  private static final String GROUP = "ff02000000000000000000000000726c";

  static Attachment find(UdpSettings.OnInterface settings) throws IOException {
    String name = settings.name();
    NetworkInterface link = NetworkInterface.getByName(name);
    if (link == null || !link.isUp()) {
      throw new IOException(
          "the network interface "
              + name
              + " is missing, down or without an address: see `ip address`");
    }
    boolean ipv6 = settings.addressing() == UdpSettings.Addressing.IPV6;
    // Java lists an interface's addresses in the reverse of the kernel's order.
    List<InterfaceAddress> candidates = new ArrayList<>(link.getInterfaceAddresses());
    Collections.reverse(candidates);
    for (InterfaceAddress candidate : candidates) {
      InetAddress own = candidate.getAddress();
      int prefix = candidate.getNetworkPrefixLength();
      if (ipv6
          ? own instanceof Inet6Address && own.isLinkLocalAddress()
          : own instanceof Inet4Address && prefix <= 30) {
        InetAddress everyone =
            ipv6
                ? Inet6Address.getByAddress(null, HexFormat.of().parseHex(GROUP), link.getIndex())
                : broadcast(own, prefix);
        return new Attachment(
            link.getIndex(),
            new InetSocketAddress(own, settings.port()),
            new InetSocketAddress(everyone, settings.port()));
      }
    }
    throw new IOException(
        name
            + (ipv6
                ? " has no IPv6 link-local address: turn IPv6 on for it, or use IPv4"
                : " has no IPv4 address in a subnet: give it one, or use IPv6"));
  }

  /** Computed, since an address added by hand is often given no broadcast address to report. */
  private static InetAddress broadcast(InetAddress own, int prefix) throws IOException {
    int address = ByteBuffer.wrap(own.getAddress()).getInt() | -1 >>> prefix;
    return InetAddress.getByAddress(ByteBuffer.allocate(4).putInt(address).array());
  }
}
