package org.ringlet.sim.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Application;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;

/**
 * Lets bench/peers ping through the stock daemon. A UDP packet on loopback is an address and an
 * echo request, which goes as a plain datagram; the agent there answers, and the reply is handed
 * back.
 */
public final class PingAgent implements Application {
  private static final int UDP_PORT = 47700;
  private static final byte ECHO_REQUEST = (byte) 128;
  private static final byte ECHO_REPLY = (byte) 129;

  private volatile SocketAddress client;

  @Override
  public void start(Mesh mesh) throws IOException {
    DatagramSocket socket = new DatagramSocket(UDP_PORT, InetAddress.getLoopbackAddress());
    mesh.listen(Mesh.FIRST_USER_PORT, datagram -> onEcho(mesh, socket, datagram));
    Thread thread = new Thread(() -> serve(mesh, socket), "ping-agent");
    thread.setDaemon(true);
    thread.start();
    System.err.println("ping agent listens");
  }

  private void onEcho(Mesh mesh, DatagramSocket socket, Datagram datagram) {
    byte[] echo = datagram.payload();
    if (echo[0] == ECHO_REQUEST) {
      echo[0] = ECHO_REPLY;
      mesh.send(datagram.source(), datagram.port(), echo, outcome -> {});
      return;
    }
    try {
      socket.send(new DatagramPacket(echo, echo.length, client));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void serve(Mesh mesh, DatagramSocket socket) {
    DatagramPacket packet = new DatagramPacket(new byte[2048], 2048);
    try {
      while (true) {
        socket.receive(packet);
        client = packet.getSocketAddress();
        Address to = new Address(ByteBuffer.wrap(packet.getData()).getInt());
        byte[] echo = Arrays.copyOfRange(packet.getData(), 4, packet.getLength());
        mesh.send(to, Mesh.FIRST_USER_PORT, echo, outcome -> {});
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
