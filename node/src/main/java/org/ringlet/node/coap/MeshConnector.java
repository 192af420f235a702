package org.ringlet.node.coap;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import org.eclipse.californium.core.coap.CoAP;
import org.eclipse.californium.core.coap.Message;
import org.eclipse.californium.core.coap.Request;
import org.eclipse.californium.core.coap.Response;
import org.eclipse.californium.core.network.serialization.UdpDataParser;
import org.eclipse.californium.core.network.serialization.UdpDataSerializer;
import org.eclipse.californium.elements.AddressEndpointContext;
import org.eclipse.californium.elements.Connector;
import org.eclipse.californium.elements.EndpointContextMatcher;
import org.eclipse.californium.elements.RawData;
import org.eclipse.californium.elements.RawDataChannel;
import org.eclipse.californium.elements.util.ClockUtil;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.trust.Refusals;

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

  static Address addressOf(InetSocketAddress socket) {
    return new Address(ByteBuffer.wrap(socket.getAddress().getAddress()).getInt(12));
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
    boolean isProtected = mesh.state().isProtected();
    listening =
        mesh.listen(
            Ports.COAP,
            datagram -> {
              if (datagram.isProven() || !isProtected || admitsUnproven(datagram)) {
                receive(datagram.source(), datagram.payload());
              }
            });
  }

  /**
   * A node without an identity may answer this one, and ask for its clock to order its commands.
   * Any other request is refused here, so that no block of one reaches Californium.
   */
  private boolean admitsUnproven(Datagram datagram) {
    Message message;
    try {
      message = new UdpDataParser().parseMessage(datagram.payload());
    } catch (RuntimeException notCoap) {
      return false;
    }
    if (!(message instanceof Request request)
        || (request.getCode() == CoAP.Code.GET
            && request.getOptions().getUriPathString().equals(Stamp.CLOCK_RESOURCE))) {
      return true;
    }
    Refusals.count(mesh, Counter.REFUSED_UNPROTECTED);
    Response refusal = new Response(CoAP.ResponseCode.UNAUTHORIZED);
    refusal.setPayload("this node takes requests only from nodes with an identity");
    refusal.setType(request.isConfirmable() ? CoAP.Type.ACK : CoAP.Type.NON);
    refusal.setMID(request.getMID());
    refusal.setToken(request.getToken());
    mesh.send(
        datagram.source(),
        Ports.COAP,
        new UdpDataSerializer().getByteArray(refusal),
        outcome -> {});
    return false;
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
    Address to = addressOf(message.getInetSocketAddress());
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
    if (outcome == Outcome.UNREACHABLE
        || outcome == Outcome.NO_LISTENER
        || outcome == Outcome.UNPROTECTED) {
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
