package org.ringlet.node.coap;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import org.eclipse.californium.elements.AddressEndpointContext;
import org.eclipse.californium.elements.Connector;
import org.eclipse.californium.elements.EndpointContextMatcher;
import org.eclipse.californium.elements.RawData;
import org.eclipse.californium.elements.RawDataChannel;
import org.eclipse.californium.elements.util.ClockUtil;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Ports;

/** Carries CoAP messages as mesh datagrams. Californium sees each address inside fd00::/64. */
final class MeshConnector implements Connector {
  private static final int COAP_PORT = 5683;

  /** The mesh's verdict that a message cannot arrive, which spares the wait for a time-out. */
  static final class UnreachableException extends IOException {
    private static final long serialVersionUID = 1;

    UnreachableException(Outcome outcome) {
      super(outcome.label());
    }
  }

  private final Mesh mesh;
  private final Executor executor;
  private final InetSocketAddress local;
  private @Nullable RawDataChannel receiver;
  private Mesh.@Nullable Subscription listening;

  MeshConnector(Mesh mesh, Executor executor) {
    this.mesh = mesh;
    this.executor = executor;
    this.local = socketOf(mesh.address());
  }

  static InetSocketAddress socketOf(Address address) {
    byte[] ip = ByteBuffer.allocate(16).put((byte) 0xfd).putInt(12, address.value()).array();
    try {
      return new InetSocketAddress(InetAddress.getByAddress(ip), COAP_PORT);
    } catch (UnknownHostException e) {
      throw new AssertionError("16 bytes are an IPv6 address", e);
    }
  }

  @Override
  public void start() {
    listening = mesh.listen(Ports.COAP, datagram -> receive(datagram.source(), datagram.payload()));
  }

  private void receive(Address source, byte[] bytes) {
    if (receiver != null) {
      AddressEndpointContext peer = new AddressEndpointContext(socketOf(source));
      receiver.receiveData(RawData.inbound(bytes, peer, false, ClockUtil.nanoRealtime(), local));
    }
  }

  @Override
  public void send(RawData message) {
    if (message.getSize() > Mesh.MAX_PAYLOAD_BYTES) {
      message.onError(new IOException("the message is longer than a datagram"));
      return;
    }
    Address to =
        new Address(
            ByteBuffer.wrap(message.getInetSocketAddress().getAddress().getAddress()).getInt(12));
    message.onContextEstablished(new AddressEndpointContext(message.getInetSocketAddress()));
    if (to.equals(mesh.address())) {
      message.onSent();
      receive(to, message.getBytes());
    } else {
      mesh.send(
          to,
          Ports.COAP,
          message.getBytes(),
          outcome -> executor.execute(() -> left(message, outcome)));
    }
  }

  /**
   * CoAP's timer starts only now, so no copies pile up while the mesh looks for a route or waits
   * for airtime. A drop that may pass counts as sent, and CoAP tries again.
   */
  private static void left(RawData message, Outcome outcome) {
    if (outcome == Outcome.UNREACHABLE || outcome == Outcome.NO_LISTENER) {
      message.onError(new UnreachableException(outcome));
    } else {
      message.onSent();
    }
  }

  @Override
  public void stop() {
    if (listening != null) {
      listening.close();
      listening = null;
    }
  }

  @Override
  public void destroy() {
    stop();
  }

  @Override
  public void setRawDataReceiver(RawDataChannel receiver) {
    this.receiver = receiver;
  }

  @Override
  public void setEndpointContextMatcher(EndpointContextMatcher matcher) {
    // A peer's context is its address alone, which never changes under a message.
  }

  @Override
  public InetSocketAddress getAddress() {
    return local;
  }

  /** Californium picks its reliability layer by this name. */
  @Override
  public String getProtocol() {
    return "UDP";
  }

  @Override
  public boolean isRunning() {
    return listening != null;
  }

  @Override
  public void processDatagram(DatagramPacket packet) {
    throw new UnsupportedOperationException("datagrams come from the mesh alone");
  }
}
