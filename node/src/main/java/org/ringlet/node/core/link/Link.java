package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.crypto.LinkKeys;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.frame.Frame;
import org.ringlet.node.core.frame.Keyring;
import org.ringlet.node.core.frame.Session;
import org.ringlet.node.core.mac.Transmitter;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The link layer as the protocols see it: a table of neighbours, a reliable ordered channel to each
 * for as long as its session lasts, and a place in the beacon.
 */
public final class Link {
  /** Takes a message. It reads all of it before it acts, since reading may find it malformed. */
  @FunctionalInterface
  public interface Handler {
    void onMessage(Neighbour from, int flags, WireReader body, @Nullable Object tag);
  }

  /** The most neighbours that a node has, on all its radios. */
  public static final int MAX_NEIGHBOURS = 200;

  /**
   * A slow link that delivers less than this has long silences anyway, and its polls are costly.
   */
  private static final double LOSSY_DELIVERY = 0.7;

  private static final int SILENCE_CHECKS = 16;

  final Context context;
  final Keyring keyring;
  final NeighbourTable table = new NeighbourTable();
  final Adverts adverts;
  final Handshakes handshakes;
  LinkPolicy policy = LinkPolicy.PASSIVE;
  KeyPolicy keyPolicy = KeyPolicy.FIXED;

  private final SessionFrames sessionFrames;
  private final List<RadioInterface> radios = new ArrayList<>();
  private final List<LinkListener> listeners = new ArrayList<>();
  private final Runnable onAddressTaken;
  private final Timers.Timer silenceCheck;
  private Pace fastestPace;

  /** {@code onAddressTaken} is run when this node must give up its address to a twin. */
  public Link(Context context, LinkKeys keys, Runnable onAddressTaken) {
    this.context = context;
    this.fastestPace = context.pace;
    this.keyring = new Keyring(context, keys);
    this.onAddressTaken = onAddressTaken;
    this.silenceCheck = context.timers.create(this::pollSilent);
    this.adverts = new Adverts(this);
    this.handshakes = new Handshakes(this);
    this.sessionFrames = new SessionFrames(this);
    handle(
        Kind.STATE,
        (from, flags, body, tag) -> adverts.onState(from, State.read(body), Long.MIN_VALUE));
    handle(Kind.DUPLICATE, (from, flags, body, tag) -> onOwnAddressTaken());
  }

  /** Radios are numbered in the order they are added. */
  public void addRadio(RadioProfile profile, Governor governor, Transmitter transmitter) {
    radios.add(new RadioInterface(this, radios.size(), profile, governor, transmitter));
    Pace added = Pace.of(profile);
    fastestPace = added.beatUs() < fastestPace.beatUs() ? added : fastestPace;
  }

  public void setPolicy(LinkPolicy chosen) {
    policy = chosen;
  }

  public void setKeyPolicy(KeyPolicy chosen) {
    keyPolicy = chosen;
  }

  /** Goes on under other keys, and without whoever is revoked. All other sessions stay. */
  public void setKeys(LinkKeys keys) {
    keyring.setKeys(keys);
    handshakes.onKeysChanged();
    radios.forEach(radio -> radio.latecomers.onKeysChanged());
    for (Neighbour neighbour : table.all()) {
      neighbour.session.use(keys);
      if (keyPolicy.isRevoked(neighbour.address())) {
        end(neighbour);
      }
    }
  }

  /** Sends a message to a {@linkplain KeyPolicy#onLatecomer latecomer}, once and unacknowledged. */
  public void handOver(int latecomer, byte[] message) {
    radios.forEach(radio -> radio.latecomers.handOver(latecomer, message));
  }

  void onKeyHeard(NetworkKey key) {
    if (!key.equals(keyring.keys().sending())) {
      keyPolicy.onOtherKeyHeard(key);
    }
  }

  /** Listeners hear of each event in the order in which they were added. */
  public void listen(LinkListener listener) {
    listeners.add(listener);
  }

  public void advertise(Advertiser advertiser) {
    adverts.add(advertiser);
  }

  public void handle(Kind kind, Handler handler) {
    sessionFrames.handle(kind, handler);
  }

  /** For tests, in which a relay tampers with what it passes on. */
  public Handler handlerOf(Kind kind) {
    return sessionFrames.handlerOf(kind);
  }

  /** A live view, in order of address, without the leaves that this node hosts. */
  public List<Neighbour> neighbours() {
    return table.relays();
  }

  /** Finds leaves too. */
  public @Nullable Neighbour neighbour(int address) {
    return table.get(address);
  }

  /** Who has, or last had, a label; {@link Addresses#NONE} if nobody. */
  public int ownerOfLabel(int label) {
    return table.ownerOf(label);
  }

  /** Everyone but leaves who has been heard, under the latest boot that is known. */
  public List<Contact> contacts() {
    List<Contact> contacts = new ArrayList<>();
    for (RadioInterface radio : radios) {
      for (Contact contact : radio.contacts.all()) {
        if (!contact.superseded && !contact.leaf && !keyPolicy.isRevoked(contact.address)) {
          contacts.add(contact);
        }
      }
    }
    return contacts;
  }

  public Pace fastestPace() {
    return fastestPace;
  }

  /** Whether every radio could send a report without cutting into what data needs. */
  public boolean hasSpareAirtime() {
    return radios.stream().allMatch(radio -> radio.channel.governor.shortfallUs() == 0);
  }

  /** Asks a contact for a session, after a delay. */
  public void greet(Contact contact, Motive motive, long delayUs) {
    handshakes.greet(contact, motive, delayUs);
  }

  /** Whether a needed session is being asked for. */
  public boolean isSeeking() {
    return handshakes.isSeeking();
  }

  /** Until when a contact that has opened too many sessions of late gets no other. */
  public long heldUntilUs(Contact contact, boolean needed) {
    return handshakes.heldUntilUs(contact, needed);
  }

  /** Sends one extra beacon where a contact is heard, unless one has gone there since that time. */
  public void invite(Contact contact, long sinceUs) {
    if (contact.radio.beacons.sentUs() < sinceUs) {
      contact.radio.beacons.sendOne();
    }
  }

  /** On a leaf: asks on every radio who would be its host. It sends no other beacons. */
  public void solicit() {
    radios.forEach(radio -> radio.beacons.sendOne());
  }

  /** See {@link Governor#expectRest}. */
  public void expectRest(long restUs) {
    radios.forEach(radio -> radio.channel.governor.expectRest(restUs));
  }

  /** Whether nothing is on the air, awaits an acknowledgement, or waits to be sent. */
  public boolean isIdle() {
    return radios.stream().allMatch(RadioInterface::isIdle);
  }

  /** Queues a message for a neighbour that is up. */
  public void send(Neighbour to, Outgoing message) {
    assert to.up : "nothing is queued for a session that has ended";
    to.radio.send(to, message);
  }

  /**
   * Queues a message that only the end of the session can lose, for protocols that need the papers'
   * reliable channel. Those of one priority arrive in order. If the queue overflows, the session
   * ends.
   */
  public void sendWhileUp(Neighbour to, Priority priority, WireWriter message) {
    if (!to.up) {
      return;
    }
    send(
        to,
        new Outgoing(priority, Purpose.TREE, context.address, Timers.NEVER, null) {
          @Override
          protected WireWriter encode() {
            return message;
          }

          @Override
          protected void onReturned(boolean mayHaveArrived) {}

          @Override
          protected void onDropped(Outcome cause) {
            context.timers.create(() -> close(to)).after(0);
          }
        });
  }

  /** Hands back those of a neighbour's waiting messages that pass the test. */
  public void recall(Neighbour from, Predicate<Outgoing> test) {
    from.radio.recall(from, test);
    keepTrying(from);
  }

  /** An advertised variable has changed, and neighbours act on it. */
  public void announce() {
    radios.forEach(radio -> radio.beacons.trickle.reset(1));
  }

  /** Something has changed that can wait for more news. */
  public void announceSoon() {
    radios.forEach(radio -> radio.beacons.trickle.reset(radio.tuning.lazyBeaconMins()));
  }

  /** On a slow radio a change in the list of neighbours is not worth a beacon of its own. */
  private void announceList(Neighbour changed) {
    for (RadioInterface radio : radios) {
      if (!radio.pace.isSlow() && !changed.isLeaf()) {
        radio.beacons.trickle.reset(radio.tuning.lazyBeaconMins());
      }
    }
  }

  /** Exchanges variables with one neighbour now. If it stays silent, its session ends. */
  public void poll(Neighbour neighbour) {
    adverts.sendState(neighbour, true);
  }

  /** Sends this node's variables to one neighbour now. */
  public void update(Neighbour neighbour) {
    adverts.sendState(neighbour, false);
  }

  /** Names the present, for {@link Neighbour#hasHeard}. */
  public int moment() {
    return keyring.serial();
  }

  /** Loses or garbles the protocols' own messages that wait in the queues. */
  public void corrupt(Noise noise) {
    for (RadioInterface radio : radios) {
      radio.queue.corrupt(noise, context);
    }
  }

  public void dropAll() {
    radios.forEach(radio -> radio.drop(message -> true, Outcome.NODE_DOWN));
  }

  public void onTransmitted(int radio, boolean sent) {
    radios.get(radio).channel.onTransmitted(sent);
  }

  public void onFrame(int radio, byte[] bytes, Reception reception, @Nullable Object tag) {
    context.count(Counter.FRAMES_RECEIVED);
    radios.get(radio).channel.onFrameHeard(bytes.length);
    try {
      if (Frame.versionOf(bytes) != Frame.VERSION) {
        refuseVersion(bytes);
      } else if (Frame.isInSession(bytes)) {
        sessionFrames.onFrame(radios.get(radio), bytes, reception, tag);
      } else {
        radios.get(radio).contacts.onFrame(bytes, reception);
      }
    } catch (MalformedException e) {
      context.count(Counter.REFUSED_MALFORMED);
    }
  }

  private void refuseVersion(byte[] bytes) {
    context.count(Counter.REFUSED_VERSION);
    int outdated = keyring.senderOfVersionOneBeacon(bytes);
    if (outdated != Addresses.NONE) {
      context.count(Counter.REFUSED_OUTDATED);
      context.tap.onOutdatedNeighbour(outdated);
    }
  }

  /** Any authentic frame proves that the neighbour is alive. */
  void onHeard(Neighbour from, Reception reception) {
    from.heardUs = context.nowUs();
    from.contact.heardUs = from.heardUs;
    from.arq.onHeard();
    onReception(from.contact, reception);
  }

  void onReception(Contact contact, Reception reception) {
    boolean rateChanged = reception.rateBps() != contact.reception.rateBps();
    contact.reception = reception;
    contact.signal.add(reception);
    Neighbour neighbour = rateChanged ? table.get(contact.address) : null;
    if (neighbour != null) {
      tell(neighbour, LinkListener::onChanged);
    }
  }

  /** A link on trial is polled until enough frames have got through, or too many have not. */
  void onTried(Neighbour neighbour, boolean answered) {
    if (!neighbour.up || !neighbour.isOnTrial()) {
      return;
    }
    if (!answered) {
      if (--neighbour.trialLossesLeft < 0) {
        close(neighbour);
      }
    } else if (--neighbour.trialAnswersLeft > 0) {
      poll(neighbour);
    } else {
      neighbour.contact.failedGreetings.reset();
      neighbour.adoptEstimate(context.nowUs());
      tell(neighbour, LinkListener::onChanged);
    }
  }

  void reviseCost(Neighbour neighbour) {
    if (neighbour.up && !neighbour.isOnTrial() && neighbour.reviseCost(context.nowUs())) {
      tell(neighbour, LinkListener::onChanged);
    }
  }

  /** Makes a neighbour of a contact, in place of any with its address; null if there is no room. */
  @Nullable Neighbour open(Contact contact, Session session, boolean onTrial) {
    Neighbour replaced = table.get(contact.address);
    if (replaced != null) {
      end(replaced);
    }
    Neighbour spare = table.isFull() ? policy.leastNeeded() : null;
    if (spare != null) {
      close(spare);
    }
    Neighbour neighbour = new Neighbour(this, contact, session, onTrial);
    if (table.isFull()) {
      context.count(Counter.REFUSED_TABLE_FULL);
      contact.radio.acks.close(neighbour);
      return null;
    }
    context.count(Counter.SESSIONS_OPENED);
    table.add(neighbour);
    context.tap.onSessionChanged(neighbour.address());
    tell(neighbour, LinkListener::onUp);
    if (context.leaf && neighbour.radio.pace.isSlow() && contact.beacon != null) {
      adverts.introduceBy(neighbour, contact.beacon); // Its check-in will be the proof.
    } else if (session.received() == 0 || onTrial) {
      poll(neighbour); // The other end waits for this proof, and its answer introduces it.
    }
    announceList(neighbour);
    silenceCheck.within(neighbour.radio.pace.beaconMaxUs());
    return neighbour;
  }

  void suspect(Neighbour neighbour) {
    if (!neighbour.suspect) {
      neighbour.suspect = true;
      tell(neighbour, LinkListener::onChanged);
    }
    recall(neighbour, Outgoing::hasOtherWay);
  }

  /** Something must keep trying a suspect neighbour until there is a verdict. */
  void keepTrying(Neighbour neighbour) {
    if (neighbour.suspect && !neighbour.radio.hasMessageFor(neighbour)) {
      poll(neighbour);
    }
  }

  /** The neighbour has stayed silent. */
  void giveUp(Neighbour neighbour) {
    neighbour.contact.lost = neighbour.introduced;
    neighbour.contact.failedGreetings.note(context.nowUs());
    end(neighbour);
  }

  /** Ends a session that still works, and tells the other end. */
  public void close(Neighbour neighbour) {
    if (neighbour.up) {
      neighbour.contact.failedGreetings.note(context.nowUs());
      neighbour.radio.acks.close(neighbour);
      end(neighbour);
    }
  }

  void end(Neighbour neighbour) {
    if (!neighbour.up) {
      return;
    }
    neighbour.up = false;
    table.remove(neighbour);
    context.count(Counter.SESSIONS_ENDED);
    context.tap.onSessionChanged(neighbour.address());
    tell(neighbour, LinkListener::onDown);
    recall(neighbour, message -> true);
    announceList(neighbour);
  }

  /** A neighbour from which neither data nor beacons have come is asked directly. */
  private void pollSilent() {
    for (Neighbour neighbour : table.all()) {
      Pace pace = neighbour.radio.pace;
      boolean lossy = pace.isSlow() && neighbour.estimate().inbound() < LOSSY_DELIVERY;
      long limitUs = (long) ((lossy ? 2 : 1) * pace.tuning().silentBeacons() * pace.beaconMaxUs());
      long leftUs = neighbour.heardUs + limitUs - context.nowUs();
      if (leftUs <= 0 || !neighbour.introduced) {
        poll(neighbour);
      }
      silenceCheck.within(leftUs <= 0 ? limitUs / 2 : Math.max(leftUs, limitUs / SILENCE_CHECKS));
    }
  }

  void onOwnAddressTaken() {
    onAddressTaken.run();
  }

  /** The protocols never hear of a leaf, so its coming and going changes nobody's routes. */
  void tell(Neighbour about, BiConsumer<LinkListener, Neighbour> event) {
    for (int i = 0; i < listeners.size() && !about.isLeaf(); i++) {
      event.accept(listeners.get(i), about);
    }
  }

  void recheck() {
    listeners.forEach(LinkListener::onRecheck);
  }
}
