package org.ringlet.hal.udp;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.hal.Inbox.awaitCount;
import static org.ringlet.hal.Inbox.frame;
import static org.ringlet.hal.Radio.EVERYONE;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.ringlet.hal.Inbox;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.udp.UdpSettings.OnInterface;
import org.ringlet.hal.udp.UdpSettings.ToPeers;

class UdpRadioTest {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final List<Radio> radios = new ArrayList<>();

  @AfterEach
  void close() throws IOException {
    for (Radio radio : radios) {
      radio.close();
    }
  }

  @Test
  void reachesAllPeersOrOneStationButNeverItself() throws Exception {
    List<InetSocketAddress> all = freeAddresses();
    List<Inbox> inboxes = List.of(new Inbox(), new Inbox(), new Inbox());
    for (int i = 0; i < 3; i++) {
      start(all.get(i), all, inboxes.get(i));
    }
    radios.get(0).transmit(frame(1200), EVERYONE, true);
    inboxes.get(2).expect(frame(1200));
    radios.get(1).transmit(frame(2), inboxes.get(1).expect(frame(1200)).station(), true);
    inboxes.get(0).expect(frame(2));
    int forgotten = 12_345;
    radios.get(1).transmit(frame(3), forgotten, true);
    inboxes.get(2).expect(frame(3));
  }

  @Test
  void dropsAndCountsStrangersAndBadLengths() throws Exception {
    try (DatagramSocket peer = new DatagramSocket(0, LOOPBACK);
        DatagramSocket stranger = new DatagramSocket(0, LOOPBACK)) {
      InetSocketAddress own = freeAddresses().get(0);
      Inbox inbox = new Inbox();
      Radio radio =
          start(own, List.of(new InetSocketAddress(LOOPBACK, peer.getLocalPort())), inbox);
      stranger.send(new DatagramPacket(frame(9), 9, own));
      for (int length : new int[] {0, 1201, 4}) {
        peer.send(new DatagramPacket(frame(length), length, own));
      }
      inbox.expect(frame(4));
      awaitCount(radio, "unlisted_senders", 1);
      awaitCount(radio, "bad_lengths", 2);
    }
  }

  @Test
  void aTakenPortIsNamedAndFreeAgainAfterClose() throws Exception {
    InetSocketAddress own = freeAddresses().get(0);
    Radio first = start(own, List.of(), new Inbox());
    IOException failure = assertThrows(IOException.class, () -> start(own, List.of(), new Inbox()));
    assertTrue(failure.getMessage().contains("port " + own.getPort()), failure.getMessage());
    first.close();
    assertTrue(start(own, List.of(), new Inbox()).transmit(frame(1), EVERYONE, false));
  }

  @Test
  void aMissingInterfaceIsNamed() {
    Radio radio = new UdpRadio(OnInterface.named("ringlet-none"));
    assertTrue(
        assertThrows(IOException.class, () -> radio.start(new Inbox()))
            .getMessage()
            .contains("ringlet-none is missing"));
  }

  @Test
  void airtimeFollowsTheRate() {
    RadioProfile profile = new UdpRadio(OnInterface.named("wlan0")).profile();
    assertEquals(192 + 9600, profile.airtimeUs(profile.maxFrameBytes()));
    assertFalse(profile.contended());
    assertEquals(
        192 + 100,
        new UdpRadio(new OnInterface("wlan0", 1, UdpSettings.Addressing.IPV4, 8_000_000))
            .profile()
            .airtimeUs(100));
  }

  @Test
  void unusableSettingsAreRefused() {
    assertThrows(IllegalArgumentException.class, () -> ToPeers.onLoopback(0, List.of()));
    assertThrows(
        IllegalArgumentException.class,
        () -> ToPeers.onLoopback(1, List.of(InetSocketAddress.createUnresolved("nowhere", 1))));
    assertThrows(
        IllegalArgumentException.class,
        () -> ToPeers.onLoopback(1, List.of(new InetSocketAddress("192.0.2.1", 1))));
  }

  @Test
  void aFullTableForgetsTheStationHeardLongestAgo() {
    Stations stations = new Stations();
    int kept = stations.handleOf(new InetSocketAddress(LOOPBACK, 1));
    int dropped = stations.handleOf(new InetSocketAddress(LOOPBACK, 2));
    for (int port = 3; port <= Stations.CAPACITY + 1; port++) {
      assertEquals(kept, stations.handleOf(new InetSocketAddress(LOOPBACK, 1)));
      assertNotEquals(dropped, stations.handleOf(new InetSocketAddress(LOOPBACK, port)));
    }
    assertNull(stations.addressOf(dropped));
    assertEquals(1, stations.addressOf(kept).getPort());
  }

  private Radio start(InetSocketAddress own, List<InetSocketAddress> peers, Inbox inbox)
      throws IOException {
    Radio radio = new UdpRadio(ToPeers.onLoopback(own.getPort(), peers));
    radios.add(radio);
    radio.start(inbox);
    return radio;
  }

  private static List<InetSocketAddress> freeAddresses() throws IOException {
    try (DatagramSocket a = new DatagramSocket(0, LOOPBACK);
        DatagramSocket b = new DatagramSocket(0, LOOPBACK);
        DatagramSocket c = new DatagramSocket(0, LOOPBACK)) {
      return Stream.of(a, b, c)
          .map(socket -> new InetSocketAddress(LOOPBACK, socket.getLocalPort()))
          .toList();
    }
  }
}
