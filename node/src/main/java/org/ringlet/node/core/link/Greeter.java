package org.ringlet.node.core.link;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Reception;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;

/**
 * Decides whom to have as a neighbour, and opens sessions.
 *
 * <p>A node that hears a stranger's beacon sends a challenge. The stranger echoes it with its own,
 * and the first frame of the session, whose nonce depends on both, completes the proof. So each end
 * knows that the other is alive now and hears it (compare RFC 8967). Until then nothing that the
 * stranger says is believed.
 */
final class Greeter {
  private static final int MAX_GREETINGS = 64;
  private static final int MAX_CONTACTS = 512;

  /** Beyond this many neighbours on a radio, only those with no other way in are taken. */
  private static final int ENOUGH_FAST = 64;

  private static final int ENOUGH_SLOW = 16;

  /**
   * A link is dropped above the first ETX, and taken again below the second, if it has a detour.
   */
  private static final double USELESS_ETX = 6;

  private static final double USEFUL_ETX = 4;

  private final Link link;
  private final Context context;
  private final RecentMap<Integer, Contact> contacts = new RecentMap<>(MAX_CONTACTS);
  private final Map<Integer, Greeting> greetings = new HashMap<>();

  Greeter(Link link) {
    this.link = link;
    this.context = link.context;
  }

  /** Takes a beacon or a hello. */
  void onOpenFrame(Channel channel, Frame frame, byte[] bytes, Reception reception) {
    if (frame.type() == Frame.Type.HELLO && frame.target() != context.address) {
      context.count(Counter.REFUSED_NOT_ADDRESSED);
      return;
    }
    Contact contact = contacts.get(frame.source());
    Ccm cipher =
        contact != null && contact.isSameBoot(frame)
            ? contact.cipher
            : link.keyring.cipherOf(frame);
    WireReader body = cipher == null ? null : frame.open(cipher, 0, frame.counter(), bytes);
    if (cipher == null || body == null) {
      context.count(cipher == null ? Counter.REFUSED_UNKNOWN_KEY : Counter.REFUSED_BAD_TAG);
      return;
    }
    if (isReplay(frame, contact)) {
      context.count(Counter.REFUSED_REPLAY);
      return;
    }
    if (contact == null) {
      contact = new Contact(frame, cipher);
    } else if (!contact.isSameBoot(frame)) {
      contact.onNewBoot(frame, cipher);
    }
    contact.serial = frame.counter();
    contacts.put(contact.address, contact);
    if (frame.type() == Frame.Type.BEACON) {
      onBeacon(channel, contact, Advert.read(body), reception);
    } else {
      onHello(channel, contact, Hello.read(body), reception);
    }
  }

  private boolean isReplay(Frame frame, @Nullable Contact contact) {
    if (frame.bootId() == context.bootId) {
      return true;
    }
    Neighbour known = link.table.get(frame.source());
    if (known != null
        && known.session.peerBootId == frame.bootId()
        && Integer.compareUnsigned(frame.counter(), known.advertSerial) <= 0) {
      return true;
    }
    return contact != null
        && contact.isSameBoot(frame)
        && Integer.compareUnsigned(frame.counter(), contact.serial) <= 0;
  }

  private void onBeacon(Channel channel, Contact contact, Advert advert, Reception reception) {
    channel.onHeardBeacon();
    Neighbour known = link.table.get(contact.address);
    // Another boot's beacons may be a recording, whose gaps would make the live link look lossy.
    if (known == null || known.session.peerBootId == contact.bootId) {
      contact.estimate(channel).onBeacon(advert.number());
    }
    if (known != null && known.session.peerBootId == contact.bootId) {
      if (known.channel == channel) {
        link.onHeard(known, reception);
      }
      link.adverts.onBeacon(known, contact.serial, advert);
      link.reviseCost(known);
      if (known.up && !isFaster(channel, known.channel)) {
        return;
      }
    } else {
      context.count(Counter.REFUSED_UNPROVEN);
    }
    Greeting running = greetings.get(contact.address);
    if ((running == null || running.bootId != contact.bootId)
        && context.nowUs() >= contact.greetAfterUs
        && admits(channel, contact, advert.full())) {
      Greeting greeting = begin(channel, contact, reception);
      if (greeting != null) {
        boolean needed = !link.table.hasDetour(contact.address);
        greeting.initiate((channel.pace.isSlow() ? 2 : 8) * (needed ? 2 : 1));
      }
    }
  }

  private static boolean isFaster(Channel one, Channel other) {
    return 2 * one.pace.slotUs() < other.pace.slotUs();
  }

  private void onHello(Channel channel, Contact contact, Hello hello, Reception reception) {
    Neighbour known = link.table.get(contact.address);
    Greeting greeting = greetings.get(contact.address);
    if (greeting != null && (greeting.bootId != contact.bootId || greeting.channel != channel)) {
      if (greeting.bootId == contact.bootId && isFaster(greeting.channel, channel)) {
        return;
      }
      greeting = null;
    }
    if (hello.peerBoot() != (int) context.bootId) {
      context.count(Counter.REFUSED_REPLAY);
    } else if (known != null && known.session.peerChallenge == hello.challenge()) {
      context.count(Counter.DUPLICATES_SUPPRESSED);
    } else if (hello.echo() != 0) {
      if (greeting != null && hello.echo() == greeting.challenge) {
        establish(greeting, greeting.accept(hello));
      } else {
        context.count(Counter.REFUSED_REPLAY);
      }
    } else {
      if (greeting == null && admits(channel, contact, false)) {
        greeting = begin(channel, contact, reception);
      }
      if (greeting != null) {
        greeting.accept(hello);
        greeting.answer();
      }
    }
  }

  /** The body of a frame that completes a handshake, whose session is then open; else null. */
  @Nullable WireReader onSessionFrame(Frame frame, byte[] bytes) {
    Greeting greeting = greetings.get(frame.source());
    if (greeting == null || greeting.session == null) {
      return null;
    }
    Session session = greeting.session;
    WireReader body = session.open(frame, bytes);
    if (body != null) {
      establish(greeting, session);
    }
    return body;
  }

  private boolean admits(Channel channel, Contact contact, boolean peerIsFull) {
    if (contact.isHeldDown(context.nowUs())) {
      context.count(Counter.REFUSED_RATE_LIMITED);
      return false;
    }
    if (link.table.get(contact.address) != null || !link.table.hasDetour(contact.address)) {
      return true;
    }
    return !peerIsFull
        && !isFull(channel)
        && !isOutdone(contact.address, contact.estimate(channel), channel, USEFUL_ETX);
  }

  /** How many neighbours this node has or is greeting besides one. */
  int busyness() {
    return link.table.all().size() + greetings.size() - 1;
  }

  boolean isFull(Channel channel) {
    return link.table.countOn(channel) >= (channel.pace.isSlow() ? ENOUGH_SLOW : ENOUGH_FAST);
  }

  /** Whether keeping this link only costs polls and retries. */
  boolean isUseless(Neighbour neighbour) {
    return isOutdone(neighbour.address(), neighbour.estimate, neighbour.channel, USELESS_ETX);
  }

  private boolean isOutdone(int address, LinkEstimate estimate, Channel channel, double etx) {
    return estimate.etx() >= etx
        && link.table.detourCost(address) < Neighbour.costOf(estimate, channel);
  }

  private @Nullable Greeting begin(Channel channel, Contact contact, Reception reception) {
    Greeting earlier = greetings.get(contact.address);
    if (earlier != null) {
      close(earlier);
    }
    if (greetings.size() >= MAX_GREETINGS) {
      return null;
    }
    int label = link.table.claimLabel(contact.address, greetings::containsKey);
    Greeting greeting = new Greeting(link, contact, channel, reception, label);
    greetings.put(contact.address, greeting);
    return greeting;
  }

  private void close(Greeting greeting) {
    greeting.close();
    greetings.remove(greeting.contact.address);
  }

  /** One-way links and replayed beacons are greeted ever more rarely. */
  void onUnanswered(Greeting greeting) {
    close(greeting);
    Contact contact = greeting.contact;
    Pace pace = greeting.channel.pace;
    long limitUs = pace.beaconMaxUs() * (link.table.hasDetour(contact.address) ? 16 : 1) / 2;
    contact.greetAfterUs =
        context.nowUs() + Pace.backOff(4 * pace.beaconMinUs(), contact.rebuffs++, limitUs);
  }

  private void establish(Greeting greeting, Session session) {
    close(greeting);
    Contact contact = greeting.contact;
    Channel channel = greeting.channel;
    if (contact.address == context.address) {
      // A live node with this address. Both greet, so both get here, and one steps aside.
      context.count(Counter.DUPLICATE_ADDRESSES);
      if (Context.yields(context.bootId, greeting.bootId)) {
        link.onOwnAddressTaken();
      }
      return;
    }
    Neighbour replaced = link.table.get(contact.address);
    if (replaced == null && isFull(channel)) {
      replaced = link.table.mostDispensable(channel);
    }
    if (replaced != null) {
      link.end(replaced);
    }
    if (link.table.all().size() >= NeighbourTable.CAPACITY) {
      return;
    }
    contact.onSession(context.nowUs(), channel.pace);
    Neighbour neighbour =
        new Neighbour(
            link, contact.address, session, channel, contact.estimate(channel), greeting.reception);
    link.open(neighbour);
    if (greeting.bootId != contact.provenBootId) {
      // A boot that has ended never answers a challenge again, so this is a second node.
      if (greeting.bootId == contact.formerBootId
          && Context.yields(greeting.bootId, contact.provenBootId)) {
        context.count(Counter.DUPLICATE_ADDRESSES);
        link.send(neighbour, Outgoing.control(context, Priority.LINK, Kind.DUPLICATE.begin(0)));
      }
      contact.formerBootId = contact.provenBootId;
      contact.provenBootId = greeting.bootId;
    }
  }
}
