package org.ringlet.gateway.config;

import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Where a service listens, and whom it lets in. Beyond loopback it always has credentials.
 *
 * @param viewer a read-only account
 */
public record Listener(
    InetSocketAddress address,
    @Nullable Credentials credentials,
    @Nullable Credentials viewer,
    @Nullable TlsIdentity tls) {
  public Listener {
    if (credentials == null && !address.getAddress().isLoopbackAddress()) {
      throw new IllegalArgumentException("listening beyond loopback needs credentials");
    }
  }

  public Listener(InetSocketAddress address, @Nullable Credentials credentials) {
    this(address, credentials, null, null);
  }

  /** Port 0 stands for any free one. */
  public static Listener loopback(int port) {
    return new Listener(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), null);
  }

  /** How a program on this machine reaches it, once it has the port. TLS adds an "s". */
  public String url(String scheme, int boundPort) {
    InetAddress host =
        address.getAddress().isAnyLocalAddress()
            ? InetAddress.getLoopbackAddress()
            : address.getAddress();
    String text =
        host instanceof Inet6Address ? "[" + host.getHostAddress() + "]" : host.getHostAddress();
    return scheme + (tls == null ? "" : "s") + "://" + text + ":" + boundPort;
  }

  public IOException refused(String service, Exception cause) {
    return new IOException(
        "%s cannot listen on %s port %d: %s"
            .formatted(service, address.getHostString(), address.getPort(), cause.getMessage()),
        cause);
  }
}
