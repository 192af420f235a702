package org.ringlet.node.core.trust;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;

/**
 * Protects datagrams and streams between their ends, so that a relay can only drop them. See
 * docs/security.md for what that covers.
 */
public final class Trust {
  /** What sealing adds to a stream's message, at most. */
  public static final int MAX_OVERHEAD_BYTES = PairSession.MAX_OVERHEAD_BYTES;

  private static final int MAX_CHANNELS = 512;

  /** The mesh's plain datagrams, on which the protected ones travel. */
  public interface Carrier {
    void send(int to, Delivery.Request request);

    void sendToGroup(String group, Delivery.Request request);

    Pace paceTo(int address);
  }

  final Context context;
  final Carrier carrier;
  private final KeyStore keys;
  private final Peers peers;
  private final IntFunction<@Nullable Consumer<Datagram>> listeners;
  private final GroupSignatures groups;
  private final RecentMap<Integer, SealedChannel> channels = new RecentMap<>(MAX_CHANNELS);
  private Consumer<Counter> onRefused = cause -> {};

  /** Throws {@link IOException} if what is stored cannot be read. */
  public Trust(
      Context context,
      KeyStore keys,
      Storage storage,
      Carrier carrier,
      IntFunction<@Nullable Consumer<Datagram>> listeners)
      throws IOException {
    this.context = context;
    this.keys = keys;
    this.carrier = carrier;
    this.listeners = listeners;
    this.peers = new Peers(context, keys, storage);
    this.groups = new GroupSignatures(this);
  }

  public KeyStore keys() {
    return keys;
  }

  public Peers peers() {
    return peers;
  }

  /** False also for a twin that has stepped aside, since an identity is tied to its address. */
  public boolean canProve() {
    return keys.hasIdentity() && keys.address() == context.address;
  }

  /** The listener hears of each refusal, after it has been counted. */
  public void onRefused(Consumer<Counter> listener) {
    onRefused = listener;
  }

  public void refuse(Counter cause) {
    context.count(cause);
    onRefused.accept(cause);
  }

  /**
   * Sends a sealed datagram.
   *
   * @param confirmed an application has asked for it; otherwise it is one of a protected port
   */
  public void send(int to, Delivery.Request request, boolean confirmed) {
    if (!canProve() || keys.isRevoked(to)) {
      refuseToSend(request);
    } else if (to == context.address) {
      boolean heard = hasListener(request.port());
      deliver(
          new Datagram(new Address(to), request.port(), request.payload(), Optional.empty(), true));
      context.guard(
          () -> request.outcome().accept(heard ? Outcome.DELIVERED : Outcome.NO_LISTENER));
    } else {
      channelTo(to).send(request, confirmed);
    }
  }

  public void sendSigned(String group, Delivery.Request request) {
    if (canProve()) {
      byte[] signed = groups.sign(group, request.port(), request.payload());
      carrier.sendToGroup(
          group,
          new Delivery.Request(
              Ports.SEALED, signed, request.lifetimeUs(), null, request.outcome()));
    } else {
      refuseToSend(request);
    }
  }

  private void refuseToSend(Delivery.Request request) {
    context.dropped(null, Outcome.UNPROTECTED);
    context.guard(() -> request.outcome().accept(Outcome.UNPROTECTED));
  }

  /** The handler as the streams of a port need it. {@code entry} runs a call as a node's event. */
  public ReservedStream.Handler protect(
      int port, ReservedStream.Handler handler, Consumer<Runnable> entry) {
    return keys.hasIdentity() && Ports.isProtected(port)
        ? new SealedStreams(this, port, handler, entry)
        : handler;
  }

  /** Who takes the plain datagrams of a port. */
  public @Nullable Consumer<Datagram> listenerOn(int port) {
    if (port == Ports.SEALED) {
      return this::onDatagram;
    }
    Consumer<Datagram> listener = listeners.apply(port);
    if (listener == null || !Ports.isProtected(port)) {
      return listener;
    }
    return datagram -> {
      if (peers.mayBeUnprotected(datagram.source().value())) {
        listener.accept(datagram);
      } else {
        refuse(Counter.REFUSED_UNPROTECTED);
      }
    };
  }

  private void onDatagram(Datagram datagram) {
    int source = datagram.source().value();
    byte[] whole = datagram.payload();
    WireReader in = new WireReader(whole);
    try {
      Step step = Step.read(in);
      WireReader.require((step == Step.SIGNED) == datagram.group().isPresent(), "wrong carrier");
      if (keys.isRevoked(source)) {
        refuse(Counter.REFUSED_REVOKED);
      } else if (step == Step.SIGNED) {
        groups.onSigned(datagram.source(), datagram.group().orElseThrow(), in, whole);
      } else if (canProve() && source != context.address) {
        dispatch(source, step, in, whole);
      } else if (step == Step.HELLO && !keys.hasIdentity()) {
        carry(source, Pair.refusalOf(in), outcome -> {});
      } else {
        refuse(canProve() ? Counter.REFUSED_FORGED : Counter.REFUSED_NO_IDENTITY);
      }
    } catch (MalformedException e) {
      refuse(Counter.REFUSED_FORGED);
    }
  }

  private void dispatch(int source, Step step, WireReader in, byte[] whole) {
    // Anyone can make up a source, so only one that has shown a certificate gets a place.
    SealedChannel known = channels.get(source);
    SealedChannel channel = known != null ? known : new SealedChannel(this, source);
    switch (step) {
      case HELLO -> {
        if (channel.pair.onHello(in) && known == null) {
          admit(channel);
        }
      }
      case WELCOME -> channel.pair.onWelcome(in, whole);
      case NO_IDENTITY -> channel.pair.onNoIdentity(in);
      case RESET -> channel.onReset(in);
      default -> channel.onSealed(whole);
    }
  }

  SealedChannel channelTo(int address) {
    SealedChannel channel =
        Objects.requireNonNullElseGet(
            channels.get(address), () -> new SealedChannel(this, address));
    admit(channel);
    return channel;
  }

  /** One that is pushed out still ends its datagrams, by its own timer. */
  private void admit(SealedChannel channel) {
    channels.put(channel.pair.address, channel);
  }

  /** Whether every sealed datagram has had its outcome. */
  public boolean isIdle() {
    return channels.values().stream().allMatch(SealedChannel::isIdle);
  }

  public void dropAll() {
    List.copyOf(channels.values()).forEach(SealedChannel::dropAll);
  }

  void deliver(Datagram datagram) {
    Consumer<Datagram> listener = listeners.apply(datagram.port());
    if (datagram.port() == Ports.SEALED) {
      groups.onReminder(new WireReader(datagram.payload()));
    } else if (listener != null) {
      context.guard(() -> listener.accept(datagram));
    } else if (datagram.group().isEmpty()) {
      context.dropped(null, Outcome.NO_LISTENER);
    }
  }

  boolean hasListener(int port) {
    return listeners.apply(port) != null;
  }

  void carry(int to, byte[] message, Consumer<Outcome> outcome) {
    carrier.send(
        to, new Delivery.Request(Ports.SEALED, message, paceTo(to).lifetimeUs(), null, outcome));
  }

  Pace paceTo(int address) {
    return carrier.paceTo(address);
  }

  Certificate ownCertificate() {
    return keys.identity().certificates().get().own();
  }
}
