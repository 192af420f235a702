package org.ringlet.hal.udp;

import java.io.Closeable;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.Clock;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.hal.driver.RadioFault;
import org.ringlet.hal.driver.SupervisedRadio;
import org.tinylog.Logger;

/**
 * Frames as UDP datagrams.
 *
 * <p>On an interface it binds the interface's own address and the address of everyone, never the
 * wildcard. So radios on several interfaces can share a port, and each hears only its own link.
 */
public final class UdpRadio extends SupervisedRadio {
  private static final int MAX_FRAME_BYTES = 1200;
  private static final long TURNAROUND_US = 20_000;
  private static final long PREAMBLE_US = 192;
  private static final long CHECK_EVERY_MS = 500;

  /** So that a flood on one socket starves neither the other nor the health check. */
  private static final int BURST = 64;

  private final UdpSettings settings;
  private final Stations stations = new Stations();
  private final Clock clock = Clock.monotonic();
  private final ByteBuffer buffer = ByteBuffer.allocate(MAX_FRAME_BYTES + 1);

  /** The first is the one that sends. */
  private final List<DatagramChannel> channels = new ArrayList<>();

  private volatile @Nullable Selector selector;
  private @Nullable Attachment attachment;
  private List<InetSocketAddress> everyone = List.of();
  private long checkedAtUs;

  /** Opens no socket until it is started. */
  public UdpRadio(UdpSettings settings) {
    super(
        settings instanceof UdpSettings.OnInterface link ? link.name() : "udp",
        new RadioProfile(
            "udp",
            MAX_FRAME_BYTES,
            bytes -> PREAMBLE_US + 8_000_000L * bytes / settings.rateBps(),
            TURNAROUND_US,
            false,
            AirtimeRule.UNLIMITED),
        "interface_losses",
        "send_errors",
        "bad_lengths",
        "unlisted_senders");
    this.settings = settings;
  }

  @Override
  protected void open() throws IOException {
    selector = Selector.open();
    stations.forgetAddresses();
    if (settings instanceof UdpSettings.OnInterface link) {
      attach(Attachment.find(link));
    } else if (settings instanceof UdpSettings.ToPeers listed) {
      bind(DatagramChannel.open(), listed.bind());
      everyone = new ArrayList<>();
      for (InetSocketAddress peer : listed.peers()) {
        if (!isOwn(peer, listed.bind())) {
          everyone.add(peer);
        }
      }
    }
  }

  private void attach(Attachment found) throws IOException {
    attachment = found;
    everyone = List.of(found.everyone());
    InetAddress group = found.everyone().getAddress();
    var family =
        group.isMulticastAddress() ? StandardProtocolFamily.INET6 : StandardProtocolFamily.INET;
    DatagramChannel own = bind(DatagramChannel.open(family), found.own());
    // Two interfaces may be in one IPv4 subnet, and so share a broadcast address.
    DatagramChannel shared =
        bind(
            DatagramChannel.open(family).setOption(StandardSocketOptions.SO_REUSEADDR, true),
            found.everyone());
    if (group.isMulticastAddress()) {
      NetworkInterface link = NetworkInterface.getByIndex(found.index());
      if (link == null) {
        throw new IOException("the network interface has vanished");
      }
      own.setOption(StandardSocketOptions.IP_MULTICAST_IF, link);
      shared.join(group, link);
    } else {
      own.setOption(StandardSocketOptions.SO_BROADCAST, true);
    }
  }

  private DatagramChannel bind(DatagramChannel channel, InetSocketAddress address)
      throws IOException {
    channels.add(channel);
    try {
      channel.bind(address);
    } catch (BindException e) {
      throw new IOException(
          "cannot listen on UDP port %d of %s (%s): another node may be using it, or the address is not ready"
              .formatted(address.getPort(), address.getHostString(), e.getMessage()),
          e);
    }
    channel.configureBlocking(false).register(selector, SelectionKey.OP_READ);
    return channel;
  }

  private static boolean isOwn(InetSocketAddress peer, InetSocketAddress bind) throws IOException {
    return peer.equals(bind)
        || (peer.getPort() == bind.getPort()
            && bind.getAddress().isAnyLocalAddress()
            && NetworkInterface.getByInetAddress(peer.getAddress()) != null);
  }

  @Override
  protected void watch() throws IOException {
    Selector waiting = selector;
    if (waiting != null) {
      waiting.select(key -> {}, CHECK_EVERY_MS);
    }
    synchronized (device) {
      for (DatagramChannel channel : channels) {
        drain(channel);
      }
      if (clock.nowUs() - checkedAtUs >= CHECK_EVERY_MS * 1000) {
        checkedAtUs = clock.nowUs();
        requireAttached();
      }
    }
  }

  private void drain(DatagramChannel channel) throws IOException {
    for (int i = 0;
        i < BURST && channel.receive(buffer.clear()) instanceof InetSocketAddress sender;
        i++) {
      int length = buffer.position();
      if (attachment == null && !everyone.contains(sender)) {
        count("unlisted_senders");
      } else if (length == 0 || length > MAX_FRAME_BYTES) {
        count("bad_lengths");
      } else if (attachment == null || !sender.equals(attachment.own())) {
        byte[] frame = new byte[length];
        buffer.get(0, frame);
        deliver(frame, Reception.of(stations.handleOf(sender), settings.rateBps()));
      }
    }
  }

  private void requireAttached() throws RadioFault {
    if (settings instanceof UdpSettings.OnInterface link) {
      Attachment now;
      try {
        now = Attachment.find(link);
      } catch (IOException e) {
        throw new RadioFault("interface_losses", String.valueOf(e.getMessage()));
      }
      if (!now.equals(attachment)) {
        throw new RadioFault("interface_losses", link.name() + " has been replaced or renumbered");
      }
    }
  }

  @Override
  protected boolean send(byte[] frame, int station, boolean senseFirst) throws IOException {
    // A station that has been forgotten still hears what is sent to everyone.
    InetSocketAddress known = stations.addressOf(station);
    for (InetSocketAddress target : known == null ? everyone : List.of(known)) {
      if (!sendTo(target, frame)) {
        // One unreachable peer, or a full buffer, is a lost frame and no fault of the radio.
        count("send_errors");
        requireAttached();
      }
    }
    return true;
  }

  private boolean sendTo(InetSocketAddress target, byte[] frame) {
    try {
      return channels.get(0).send(ByteBuffer.wrap(frame), target) > 0;
    } catch (IOException e) {
      return false;
    }
  }

  @Override
  protected void stop() {
    // The selector goes first: a channel that is still registered would keep its port.
    closeQuietly(selector);
    selector = null;
    channels.forEach(UdpRadio::closeQuietly);
    channels.clear();
  }

  private static void closeQuietly(@Nullable Closeable socket) {
    try {
      if (socket != null) {
        socket.close();
      }
    } catch (IOException e) {
      Logger.debug("Cannot close a socket: {}", e.getMessage());
    }
  }
}
