package org.ringlet.node.core.order;

import java.io.IOException;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Trail;
import org.ringlet.node.core.trust.KeyStore;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Carries the messages about orders. Nodes ask their nearest gateway. If that is not the
 * <em>coordinator</em>, which has the whole order, it passes question and answer on in datagrams.
 */
public final class Orders {
  /** The first byte of a message, in the order of their numbers. */
  private enum Type {
    /** An order with one node's wrap, for that node or for a neighbour to hand over. */
    PIECE,
    CONFIRMATION,
    /** Asks for a node's piece. */
    FETCH,
    /** The coordinator has a confirmation. */
    CONFIRMED,
    /** Between gateways: a trail, and the question that came on it. */
    QUESTION,
    ANSWER,
    /** Any message about settings or software. */
    CHANGE;

    WireWriter begin() {
      return new WireWriter().u8(ordinal());
    }
  }

  /** Takes the messages about settings and software, which travel as those about keys do. */
  public interface ForChanges {
    default void onDatagram(int source, WireReader in) {}

    /** On a gateway. */
    default void onQuestion(Trail trail, WireReader in) {}

    default void onAnswer(WireReader in) {}

    /** See {@link Orders#onCheckIn}. */
    default void onCheckIn(int leaf, Trail trail) {}
  }

  private static final Type[] TYPES = Type.values();

  /** However many latecomers a node hears, or is made to believe, it asks for so many at once. */
  private static final int FREE_FETCHES = 8;

  private final Context context;
  private final Link link;
  private final Trust trust;
  private final KeyStore keys;
  private final BiConsumer<Integer, Delivery.Request> datagrams;
  private final Runnable onChange;
  private final Questions questions;
  private final Rekeying rekeying;
  private final @Nullable Rollout rollout;
  private ForChanges changes = new ForChanges() {};

  /** Each fetch moves this on by a grace period; it may run only so far ahead of the clock. */
  private long fetchesPaidUntilUs;

  /**
   * Throws {@link IOException} if what is stored cannot be read.
   *
   * @param datagrams sends one to an address
   * @param onChange runs when this node's keys have changed
   */
  public Orders(
      Context context,
      Link link,
      Uplink uplink,
      Trust trust,
      Storage storage,
      BiConsumer<Integer, Delivery.Request> datagrams,
      Runnable onChange)
      throws IOException {
    this.context = context;
    this.link = link;
    this.trust = trust;
    this.keys = trust.keys();
    this.datagrams = datagrams;
    this.onChange = onChange;
    this.questions = new Questions(context, link, uplink, this::onQuestion, this::onAnswer);
    this.rekeying = new Rekeying(context, link, uplink, trust, this);
    this.rollout =
        context.gateway && trust.canProve()
            ? new Rollout(context, link, trust, this, storage)
            : null;
  }

  public void carry(ForChanges listener) {
    changes = listener;
  }

  public void sendForChanges(int to, WireWriter message) {
    send(to, Type.CHANGE.begin().bytes(message.toBytes()));
  }

  public void askForChanges(WireWriter question) {
    questions.ask(Type.CHANGE.begin().bytes(question.toBytes()).toBytes());
  }

  public void answerForChanges(Trail trail, byte[] answer) {
    questions.answer(trail, Type.CHANGE.begin().bytes(answer).toBytes());
  }

  /** See {@link Rollout#apply}. */
  public void apply(byte[] file, boolean force) throws IOException {
    requireGateway().apply(file, force);
  }

  /** Throws {@link IllegalArgumentException} unless an order can be applied at this node. */
  public Rollout requireGateway() {
    if (rollout == null) {
      throw new IllegalArgumentException(
          context.gateway
              ? "this gateway has no identity; run 'ringlet provision DIR --upgrade', and bring it its folder"
              : "this node is not a gateway");
    }
    return rollout;
  }

  public Optional<Rollout.Progress> progress() {
    return rollout == null ? Optional.empty() : rollout.progress();
  }

  /** Whether this node has nothing to ask or to confirm. */
  public boolean isIdle() {
    return rekeying.isIdle();
  }

  /** On a gateway. A leaf is awake too briefly for a reminder at any other time. */
  public void onCheckIn(int leaf, Trail trail) {
    changes.onCheckIn(leaf, trail);
    byte[] piece = rollout == null ? null : rollout.reminderFor(leaf);
    if (piece != null) {
      questions.answer(trail, Type.PIECE.begin().i32(leaf).bytes(piece).toBytes());
    }
  }

  public void onDatagram(Datagram datagram) {
    int source = datagram.source().value();
    WireReader in = new WireReader(datagram.payload());
    try {
      switch (WireReader.choice(TYPES, in.u8())) {
        case PIECE -> {
          if (onPiece(in)) {
            keys.setCoordinator(source);
          }
        }
        case QUESTION -> {
          Trail trail = Trail.read(in);
          answerAsCoordinator(
              in, answer -> send(source, trail.write(Type.ANSWER.begin()).bytes(answer)));
        }
        case ANSWER -> questions.answer(Trail.read(in), in.rest());
        case CHANGE -> changes.onDatagram(source, in);
        default -> throw new MalformedException("not for a datagram");
      }
    } catch (MalformedException e) {
      context.count(Counter.REFUSED_MALFORMED);
    }
  }

  private void onQuestion(Trail trail, byte[] question) {
    WireReader in = new WireReader(question);
    if (in.u8() == Type.CHANGE.ordinal()) {
      changes.onQuestion(trail, in);
      return;
    }
    boolean answered =
        answerAsCoordinator(new WireReader(question), answer -> questions.answer(trail, answer));
    // The order may have been applied at two gateways, and then both wait for each confirmation.
    if ((!answered || question[0] == Type.CONFIRMATION.ordinal())
        && keys.coordinator() != Addresses.NONE
        && !keys.isRevoked(keys.coordinator())) {
      send(keys.coordinator(), trail.write(Type.QUESTION.begin()).bytes(question));
    }
  }

  /** Returns false if this node is not the coordinator. */
  private boolean answerAsCoordinator(WireReader question, Consumer<byte[]> answer) {
    Type type = WireReader.choice(TYPES, question.u8());
    if (rollout == null || !rollout.isUnderWayOrDone()) {
      return false;
    }
    if (type == Type.FETCH) {
      int address = question.address();
      byte[] piece = rollout.onFetch(address);
      if (piece != null) {
        answer.accept(Type.PIECE.begin().i32(address).bytes(piece).toBytes());
      }
      return true;
    }
    WireReader.require(type == Type.CONFIRMATION, "not a question");
    Confirmation confirmation = Confirmation.read(question);
    if (confirmation.order() != keys.order()) {
      trust.refuse(Counter.REFUSED_STALE);
    } else if (!confirmation.isMadeWith(
        keys.readingKeysOf(confirmation.address()), question.rest())) {
      trust.refuse(Counter.REFUSED_FORGED);
    } else {
      trust.peers().onProven(confirmation.address());
      rollout.onConfirmed(confirmation);
      answer.accept(confirmation.write(Type.CONFIRMED.begin()).toBytes());
    }
    return true;
  }

  private void onAnswer(byte[] answer) {
    WireReader in = new WireReader(answer);
    switch (WireReader.choice(TYPES, in.u8())) {
      case PIECE -> onPiece(in);
      case CHANGE -> changes.onAnswer(in);
      default -> rekeying.onConfirmed(Confirmation.read(in));
    }
  }

  /** Returns whether it is this node's own, and authentic. */
  private boolean onPiece(WireReader in) {
    int addressee = in.address();
    if (addressee != context.address) {
      link.handOver(addressee, in.rest());
    } else if (!trust.canProve()) {
      trust.refuse(Counter.REFUSED_NO_IDENTITY);
    } else {
      return rekeying.take(in);
    }
    return false;
  }

  void sendPiece(int to, byte[] piece) {
    send(to, Type.PIECE.begin().i32(to).bytes(piece));
  }

  private void send(int to, WireWriter message) {
    // The search for a node that is off is costly, so it is cut short.
    long lifetimeUs = 2 * context.meshPace().answerUs();
    datagrams.accept(
        to, new Delivery.Request(Ports.ORDERS, message.toBytes(), lifetimeUs, null, outcome -> {}));
  }

  void confirm(Confirmation confirmation) {
    questions.ask(
        confirmation
            .write(Type.CONFIRMATION.begin())
            .bytes(confirmation.tag(keys.ownReadingKey()))
            .toBytes());
  }

  void fetchFor(int address) {
    long eachUs = context.pace.beaconGraceUs();
    long paidUs = Math.max(fetchesPaidUntilUs, context.nowUs()) + eachUs;
    if (paidUs <= context.nowUs() + FREE_FETCHES * eachUs) {
      fetchesPaidUntilUs = paidUs;
      questions.ask(Type.FETCH.begin().i32(address).toBytes());
    }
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
