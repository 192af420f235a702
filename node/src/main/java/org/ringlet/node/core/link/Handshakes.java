package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.frame.Hello;
import org.ringlet.node.core.frame.Session;
import org.ringlet.node.core.frame.SessionFrame;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;

/**
 * Opens sessions. One end sends a challenge, and the other echoes it with its own. The first frame
 * of the session, whose keys depend on both, completes the proof. So each end knows that the other
 * is alive now and hears it. Until then nothing that the other says is believed.
 */
final class Handshakes {
  /** With {@link NeighbourTable#CAPACITY} this stays under the number of labels. */
  private static final int MAX_OPEN = 48;

  private static final int MAX_HISTORIES = 512;

  /** Sessions in quick succession that are let through, so that a plain reboot costs nothing. */
  private static final int FREE_SESSIONS = 4;

  /** A session that nobody needs is held down so many times as long. */
  private static final int OPTIONAL_HOLD_FACTOR = 8;

  private static final int FIRST_HOLD_DIVISOR = 8;

  /** The sessions that one address has opened of late, under whichever boots. */
  private static final class History {
    long bootId;
    long formerBootId;
    double sessions;
    long lastUs;
  }

  private final Link link;
  private final Context context;
  private final List<Handshake> open = new ArrayList<>();
  private final RecentMap<Integer, History> histories = new RecentMap<>(MAX_HISTORIES);

  Handshakes(Link link) {
    this.link = link;
    this.context = link.context;
  }

  int countOn(RadioInterface radio) {
    int count = 0;
    for (Handshake handshake : open) {
      count += handshake.contact.radio.equals(radio) ? 1 : 0;
    }
    return count;
  }

  boolean isSeeking() {
    return open.stream().anyMatch(Handshake::isNeeded);
  }

  /** Answers go first: a neighbour has already spent airtime on each. */
  boolean sendHello(RadioInterface radio) {
    for (int pass = 0; pass < 2; pass++) {
      for (int i = 0; i < open.size(); i++) {
        Handshake handshake = open.get(i);
        if (handshake.due != null
            && handshake.contact.radio.equals(radio)
            && handshake.isAsking() == (pass == 1)
            && handshake.transmit()) {
          return true;
        }
      }
    }
    return false;
  }

  /**
   * Until when a boot loop or a flapping link is refused. Each session beyond the free ones doubles
   * the wait, which runs from the last session, so it ends soon after the fault does.
   */
  long heldUntilUs(Contact contact, boolean needed) {
    History history = histories.get(contact.address);
    int excess = history == null ? 0 : (int) history.sessions - FREE_SESSIONS;
    if (history == null || excess <= 0) {
      return Long.MIN_VALUE;
    }
    Pace pace = contact.radio.pace;
    long neededUs = pace.isSlow() ? pace.answerUs() : pace.beaconMaxUs();
    long limitUs = needed ? neededUs : OPTIONAL_HOLD_FACTOR * neededUs;
    return history.lastUs + Pace.backOff(neededUs / FIRST_HOLD_DIVISOR, excess, limitUs);
  }

  void onKeysChanged() {
    for (Handshake handshake : List.copyOf(open)) {
      if (link.keyPolicy.isRevoked(handshake.contact.address)) {
        close(handshake);
      } else if (handshake.session != null) {
        handshake.session.use(link.keyring.keys());
      }
    }
  }

  /** A leaf that has left in good order is in no boot loop, however often it wakes. */
  void forgive(Neighbour leaf) {
    History history = histories.get(leaf.address());
    if (history != null) {
      history.sessions = 0;
    }
  }

  void greet(Contact contact, Motive motive, long delayUs) {
    Handshake handshake = contact.handshake != null ? contact.handshake : begin(contact);
    if (handshake == null) {
      contact.failedGreetings.note(context.nowUs());
    } else {
      handshake.ask(motive, delayUs);
    }
  }

  /** When all places are taken, the oldest answer gives way, so recordings cannot keep them. */
  private @Nullable Handshake begin(Contact contact) {
    if (open.size() >= MAX_OPEN) {
      open.stream().filter(each -> !each.isAsking()).findFirst().ifPresent(this::close);
    }
    if (open.size() >= MAX_OPEN) {
      return null;
    }
    int label =
        link.table.claimLabel(
            contact.address, other -> open.stream().anyMatch(h -> h.contact.address == other));
    Handshake handshake = new Handshake(link, contact, link.keyring.newParty(label));
    contact.handshake = handshake;
    open.add(handshake);
    return handshake;
  }

  private void close(Handshake handshake) {
    handshake.close();
    open.remove(handshake);
  }

  void fail(Handshake handshake) {
    close(handshake);
    if (handshake.isAsking()) {
      handshake.contact.failedGreetings.note(context.nowUs());
      link.policy.onGreetingFailed();
    }
  }

  void onHello(Contact contact, Hello hello) {
    boolean forThisBoot = hello.peerBoot() == (int) context.bootId;
    if (hello.step() == Hello.Step.OFFER || hello.step() == Hello.Step.REQUEST) {
      if (forThisBoot || hello.peerBoot() == Hello.ANY_BOOT) {
        onRequest(contact, hello);
        return;
      }
    } else if (forThisBoot) {
      for (Handshake handshake : open) {
        if (handshake.self.number() == hello.echo()
            && handshake.contact.address == contact.address
            && handshake.contact.radio.equals(contact.radio)) {
          onAnswer(handshake, contact, hello);
          return;
        }
      }
    }
    context.count(Counter.REFUSED_REPLAY);
  }

  private void onAnswer(Handshake handshake, Contact contact, Hello hello) {
    if (hello.step() == Hello.Step.REFUSE) {
      fail(handshake);
    } else {
      contact.estimate.onAnswered(0);
      establish(handshake, contact, handshake.sessionWith(contact, hello));
    }
  }

  private void onRequest(Contact contact, Hello hello) {
    Neighbour known = link.table.get(contact.address);
    if (known != null
        && known.contact.bootId == contact.bootId
        && known.session.peer.number() >= hello.number()) {
      context.count(Counter.DUPLICATES_SUPPRESSED);
      return;
    }
    Pace pace = contact.radio.pace;
    int freeAnswers = 2 * pace.tuning().helloTries();
    if (context.nowUs()
        < contact.answers.dueUs(freeAnswers, pace.beaconMinUs(), pace.lifetimeUs())) {
      context.count(Counter.REFUSED_RATE_LIMITED);
      return;
    }
    for (Handshake other : open) {
      if (other.contact.bootId == contact.bootId
          && other.contact.radio.isFasterThan(contact.radio)) {
        return;
      }
    }
    boolean admitted = contact.isBeingGreeted() || admits(contact, hello, known);
    Handshake handshake = contact.handshake != null ? contact.handshake : begin(contact);
    if (handshake != null) {
      boolean wasNeeded = handshake.isNeeded();
      contact.answers.note(context.nowUs());
      handshake.answer(hello, admitted ? Hello.Step.ACCEPT : Hello.Step.REFUSE);
      if (wasNeeded) {
        link.policy.onGreetingFailed(); // If this answer is lost, it has to ask again.
      }
    }
  }

  private boolean admits(Contact contact, Hello hello, @Nullable Neighbour known) {
    if (context.leaf) {
      return false; // The asker knew this node before it became one.
    }
    boolean needed = hello.step() == Hello.Step.REQUEST;
    if (context.nowUs() < heldUntilUs(contact, needed)) {
      context.count(Counter.REFUSED_RATE_LIMITED);
      return false;
    }
    if (known != null) {
      return true;
    }
    if (!needed) {
      return link.table.countOn(contact.radio) < contact.radio.tuning.optionalNeighbours();
    }
    boolean hasRoom = !link.table.isFull() || link.policy.leastNeeded() != null;
    if (!hasRoom) {
      context.count(Counter.REFUSED_TABLE_FULL);
    }
    return hasRoom;
  }

  /** The body of a frame that completes a handshake; {@code opened} has then got the neighbour. */
  boolean onSessionFrame(
      RadioInterface radio,
      SessionFrame frame,
      byte[] bytes,
      BiConsumer<Neighbour, WireReader> opened) {
    for (int i = 0; i < open.size(); i++) {
      Handshake handshake = open.get(i);
      Session session = handshake.session;
      WireReader body =
          session != null && handshake.contact.radio.equals(radio) && session.isFromPeer(frame)
              ? session.open(frame, bytes)
              : null;
      if (session != null && body != null) {
        handshake.contact.estimate.onAnswered(0);
        Neighbour neighbour = establish(handshake, handshake.contact, session);
        if (neighbour != null) {
          opened.accept(neighbour, body);
        }
        return true;
      }
    }
    return false;
  }

  private @Nullable Neighbour establish(Handshake handshake, Contact contact, Session session) {
    close(handshake);
    for (Handshake other : List.copyOf(open)) {
      if (other.contact.bootId == contact.bootId
          && !other.contact.radio.isFasterThan(contact.radio)) {
        close(other);
      }
    }
    if (contact.address == context.address) {
      // A live node with this address. Each greets the other, and one steps aside.
      context.count(Counter.DUPLICATE_ADDRESSES);
      contact.failedGreetings.note(context.nowUs());
      if (Context.yields(context.bootId, contact.bootId)) {
        link.onOwnAddressTaken();
      } else {
        link.announce();
      }
      return null;
    }
    boolean onTrial = handshake.motive == Motive.IMPROVEMENT && contact.pace().isSlow();
    if (!onTrial) {
      contact.failedGreetings.reset();
    }
    contact.answers.reset();
    contact.lost = false;
    Neighbour neighbour = link.open(contact, session, onTrial);
    if (neighbour == null) {
      contact.failedGreetings.note(context.nowUs());
      link.policy.onGreetingFailed();
    } else {
      remember(neighbour);
    }
    return neighbour;
  }

  private void remember(Neighbour neighbour) {
    Contact contact = neighbour.contact;
    History history = Objects.requireNonNullElseGet(histories.get(contact.address), History::new);
    histories.put(contact.address, history);
    // One session is forgiven for each longest beacon interval.
    double forgiven = (context.nowUs() - history.lastUs) / (double) contact.pace().beaconMaxUs();
    history.sessions = Math.min(4 * FREE_SESSIONS, Math.max(0, history.sessions - forgiven) + 1);
    history.lastUs = context.nowUs();
    if (contact.bootId == history.bootId) {
      return;
    }
    for (Contact other : link.contacts()) {
      other.superseded |= other.address == contact.address && other.bootId != contact.bootId;
    }
    // A boot that has ended never answers a challenge again, so this is a second node.
    if (contact.bootId == history.formerBootId && Context.yields(contact.bootId, history.bootId)) {
      context.count(Counter.DUPLICATE_ADDRESSES);
      link.send(
          neighbour,
          Outgoing.control(context, Priority.LINK, Purpose.HANDSHAKE, Kind.DUPLICATE.begin(0)));
    }
    history.formerBootId = history.bootId;
    history.bootId = contact.bootId;
  }
}
