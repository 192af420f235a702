package org.ringlet.node.core.order;

import java.io.IOException;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.trust.KeyStore;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Carries orders on {@link Ports#ORDERS}. Nodes talk to any gateway, which passes on to the
 * <em>keeper</em>: the gateway that has the whole order.
 */
public final class Orders {
  /** The first byte of a message, in the order of their numbers. */
  private enum Type {
    /** An order with one node's wrap, for that node or for a neighbour to hand over. */
    PIECE,
    CONFIRMATION,
    /** Asks for the piece of a node that still beacons under a retired key. */
    FETCH
  }

  private static final Type[] TYPES = Type.values();

  /** However many latecomers a node hears, or is made to believe, it asks for so many at once. */
  private static final int FREE_FETCHES = 8;

  /** The mesh's plain datagrams. */
  public interface Carrier {
    void send(int to, Delivery.Order order);

    /**
     * Confirmed and with full addresses where that can be, so that the gateway learns the way back
     * even while the ring is under repair.
     */
    void sendToGateway(Delivery.Order order);
  }

  private final Context context;
  private final Link link;
  private final Trust trust;
  private final KeyStore keys;
  private final Carrier carrier;
  private final Runnable onChange;
  private final Rekeying rekeying;
  private final @Nullable Rollout rollout;

  /** Each fetch moves this on by a grace period; it may run only so far ahead of the clock. */
  private long fetchesPaidUntilUs;

  /** {@code onChange} runs when this node's keys have changed. */
  public Orders(
      Context context, Link link, Trust trust, Storage storage, Carrier carrier, Runnable onChange)
      throws IOException {
    this.context = context;
    this.link = link;
    this.trust = trust;
    this.keys = trust.keys();
    this.carrier = carrier;
    this.onChange = onChange;
    this.rekeying = new Rekeying(context, link, trust, this);
    this.rollout =
        context.gateway && trust.canProve()
            ? new Rollout(context, link, trust, this, storage)
            : null;
  }

  /** See {@link Rollout#apply}. */
  public void apply(byte[] file, boolean force) throws IOException {
    if (rollout == null) {
      throw new IllegalArgumentException(
          context.gateway
              ? "this gateway has no identity; run 'ringlet provision DIR --upgrade', and bring it its folder"
              : "this node is not a gateway");
    }
    rollout.apply(file, force);
  }

  public Optional<Rollout.Progress> progress() {
    return rollout == null ? Optional.empty() : rollout.progress();
  }

  public void onDatagram(Datagram datagram) {
    WireReader in = new WireReader(datagram.payload());
    try {
      Type type = WireReader.choice(TYPES, in.u8());
      if (type == Type.PIECE) {
        onPiece(datagram.source().value(), in.address(), in.rest());
      } else if (type == Type.CONFIRMATION) {
        onConfirmation(datagram, Confirmation.read(in), in.rest());
      } else {
        onFetch(datagram, in.address(), in.address());
      }
    } catch (MalformedException e) {
      context.count(Counter.REFUSED_MALFORMED);
    }
  }

  private void onPiece(int source, int addressee, byte[] piece) {
    if (addressee != context.address) {
      link.handOver(addressee, piece);
    } else if (!trust.canProve()) {
      trust.refuse(Counter.REFUSED_NO_IDENTITY);
    } else if (rekeying.take(new WireReader(piece))) {
      keys.setKeeper(source);
    }
  }

  private void onConfirmation(Datagram datagram, Confirmation word, byte[] tag) {
    if (rollout == null) {
      return;
    }
    // Under a later order the key may be one that this gateway has yet to get.
    if (word.order() <= keys.order()) {
      if (!word.isMadeWith(keys.readingKeysOf(word.address()), tag)) {
        trust.refuse(word.order() < keys.order() ? Counter.REFUSED_STALE : Counter.REFUSED_FORGED);
        return;
      }
      trust.peers().onProven(word.address());
      rollout.onConfirmed(word);
    }
    passToKeeper(datagram, word.address());
  }

  private void onFetch(Datagram datagram, int latecomer, int asker) {
    if (rollout != null && rollout.isUnderWayOrDone()) {
      rollout.onFetch(latecomer, asker);
    } else {
      passToKeeper(datagram, asker);
    }
  }

  /** Only what has come straight from its author, so that nothing goes round. */
  private void passToKeeper(Datagram datagram, int author) {
    if (keys.keeper() != Addresses.NONE
        && datagram.source().value() == author
        && !keys.isRevoked(keys.keeper())) {
      carrier.send(keys.keeper(), order(datagram.payload(), context.meshPace().lifetimeUs()));
    }
  }

  void sendPiece(int to, int addressee, byte[] piece) {
    byte[] message =
        new WireWriter().u8(Type.PIECE.ordinal()).i32(addressee).bytes(piece).toBytes();
    // The search for a node that is off is costly, so it is cut short, and repeated more rarely.
    carrier.send(to, order(message, 2 * context.meshPace().answerUs()));
  }

  void confirm(Confirmation word, byte[] tag, Consumer<Outcome> outcome) {
    WireWriter message = word.write(new WireWriter().u8(Type.CONFIRMATION.ordinal()));
    long lifetimeUs = context.meshPace().lifetimeUs();
    carrier.sendToGateway(
        new Delivery.Order(Ports.ORDERS, message.bytes(tag).toBytes(), lifetimeUs, null, outcome));
  }

  void fetchFor(int latecomer) {
    long eachUs = context.pace.beaconGraceUs();
    long paidUs = Math.max(fetchesPaidUntilUs, context.nowUs()) + eachUs;
    if (paidUs <= context.nowUs() + FREE_FETCHES * eachUs) {
      fetchesPaidUntilUs = paidUs;
      WireWriter message =
          new WireWriter().u8(Type.FETCH.ordinal()).i32(latecomer).i32(context.address);
      carrier.sendToGateway(order(message.toBytes(), context.meshPace().lifetimeUs()));
    }
  }

  private static Delivery.Order order(byte[] message, long lifetimeUs) {
    return new Delivery.Order(Ports.ORDERS, message, lifetimeUs, null, outcome -> {});
  }

  void switchNow() {
    rekeying.switchNow();
  }

  void onKeysChanged() {
    if (rollout != null) {
      rollout.onKeysChanged();
    }
    onChange.run();
  }
}
