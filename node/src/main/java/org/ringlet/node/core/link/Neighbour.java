package org.ringlet.node.core.link;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.frame.Session;

/** A node in range, for the length of one session. A new session is a new neighbour. */
public final class Neighbour {
  /** The cost of a link on a fast radio that never loses a frame. */
  public static final int COST_UNIT = 4;

  public static final int MAX_COST = 255;

  /** A fall freezes no subtree, so it is taken at this share of the factor that a rise needs. */
  private static final double FALL_SHARE = 0.9;

  /** A link that needs so many transmissions loses messages, so a smaller rise is taken. */
  private static final int LOSSY_ETX = 4;

  private static final double LOSSY_RISE = 1.5;

  /** A rise by this factor is taken at once. */
  private static final int COST_COLLAPSE = 3;

  /** The wait between revisions starts at a longest beacon interval over this, and quadruples. */
  private static final int FIRST_REVISIONS_PER_BEACON = 8;

  private static final int MAX_REVISION_WAIT_BEACONS = 16;

  /** So many transmissions more are worth it to spare a relay that is overloaded. */
  private static final int OVERLOAD_TRANSMISSIONS = 2;

  private static final int TRIAL_ANSWERS = 3;
  private static final int TRIAL_LOSSES = 6;

  final Session session;
  final Contact contact;
  final RadioInterface radio;
  final Reassembly reassembly = new Reassembly();
  final HeaderTable headers = new HeaderTable();
  final Arq arq;
  long heardUs;

  /** When any frame bore its address. Anyone could forge one, so this only makes waits longer. */
  long overheardUs;

  boolean up = true;
  boolean suspect;
  Acks.@Nullable Due dueAck;
  Adverts.@Nullable StateMessage queuedState;

  /** Whether the session's first state has come. Beacons before it may speak of an earlier one. */
  boolean introduced;

  /** The serial of the last beacon or state that was taken from it, and when that was. */
  int advertSerial;

  long advertUs;

  /** The serial of this node's that it had last taken when it made its last state. */
  int echoedSerial;

  int trialAnswersLeft;
  int trialLossesLeft = TRIAL_LOSSES;

  private final Context context;
  private final boolean leaf;
  private int cost;
  private long costSetUs;
  private int revisions;
  private List<Advert.Entry> adjacent = List.of();

  Neighbour(Link link, Contact contact, Session session, boolean onTrial) {
    this.trialAnswersLeft = onTrial ? TRIAL_ANSWERS : 0;
    this.context = link.context;
    this.contact = contact;
    this.leaf = contact.leaf;
    this.introduced = leaf; // It has no variables.
    this.session = session;
    this.radio = contact.radio;
    this.heardUs = context.nowUs();
    this.advertUs = heardUs;
    this.arq = new Arq(link, this);
    adoptEstimate(heardUs);
  }

  LinkEstimate estimate() {
    return contact.estimate;
  }

  void adoptEstimate(long nowUs) {
    cost = isOnTrial() ? MAX_COST : contact.cost();
    costSetUs = nowUs;
  }

  /**
   * Follows the estimate, reluctantly: one rise freezes a whole subtree of the shortest paths.
   *
   * @return whether the cost changed
   */
  boolean reviseCost(long nowUs) {
    int estimated = contact.cost();
    double factor = radio.tuning.costStep() * (1 + 2 / estimate().evidence());
    boolean lossy = estimated >= LOSSY_ETX * contact.unitCost();
    double riseFactor = lossy ? Math.min(factor, LOSSY_RISE) : factor;
    if (estimated < cost * riseFactor && estimated * FALL_SHARE * factor > cost) {
      return false;
    }
    long longestUs = MAX_REVISION_WAIT_BEACONS * radio.pace.beaconMaxUs();
    long firstUs = radio.pace.beaconMaxUs() / FIRST_REVISIONS_PER_BEACON;
    if (estimated < COST_COLLAPSE * cost
        && nowUs - costSetUs < Pace.backOff(firstUs, 2 * revisions, longestUs)) {
      return false;
    }
    revisions = nowUs - costSetUs > 2 * longestUs ? 1 : revisions + 1;
    adoptEstimate(nowUs);
    return true;
  }

  void learnAdjacent(Advert advert) {
    if (advert.fromLowest() && advert.toHighest()) {
      adjacent = advert.entries();
      return;
    }
    List<Advert.Entry> merged = new ArrayList<>(advert.entries());
    for (Advert.Entry known : adjacent) {
      if (!advert.covers(known.address()) && merged.size() < NeighbourTable.CAPACITY) {
        merged.add(known);
      }
    }
    adjacent = merged;
  }

  public int address() {
    return contact.address;
  }

  public Pace pace() {
    return radio.pace;
  }

  public boolean isLeaf() {
    return leaf;
  }

  public long bootId() {
    return contact.bootId;
  }

  /** For tests, which speak in a node's name. */
  public Session session() {
    return session;
  }

  public Contact contact() {
    return contact;
  }

  /** This node's one-byte name for it, in source routes. */
  public int label() {
    return session.self.label();
  }

  /** Its one-byte name for this node. */
  public int peerLabel() {
    return session.peer.label();
  }

  /** The same at both ends while both hold the session. */
  public long sessionId() {
    return session.id();
  }

  /** The cost that routes are built on, which changes seldom. */
  public int cost() {
    return cost;
  }

  /**
   * The cost for a choice that only this node needs to know of. It follows every lost frame, and is
   * higher if the neighbour has lately asked for a pause.
   *
   * @param avoidable false for a gateway, since going round it would only end there again
   */
  public int currentCost(boolean avoidable) {
    int unit = contact.unitCost();
    double share = Math.min(1, (double) lastPause().us() / (double) radio.pressure.limitUs());
    int penalty = isOverloaded() ? OVERLOAD_TRANSMISSIONS * unit : (int) (share * unit / 2);
    return (isOnTrial() ? MAX_COST : contact.cost()) + (avoidable ? penalty : 0);
  }

  private Pause lastPause() {
    return arq.askedWithin(
        radio.pace.isTight()
            ? Pressure.REMEMBERED_BEACONS * radio.pace.beaconMaxUs()
            : radio.pace.lifetimeUs());
  }

  /** Whether it has lately had to stop this node's data. */
  public boolean isOverloaded() {
    return lastPause().strict();
  }

  /** When its last authentic frame came. */
  public long heardUs() {
    return heardUs;
  }

  public boolean isUp() {
    return up;
  }

  boolean isOnTrial() {
    return trialAnswersLeft > 0;
  }

  /** Whether its variables have come, and any trial of its link is over. */
  public boolean isEstablished() {
    return introduced && !isOnTrial();
  }

  /** It has missed more frames in a row than its link explains; traffic should go round. */
  public boolean isSuspect() {
    return suspect;
  }

  /** Whether it, or a relay beyond it, was short of airtime when last it answered. */
  public boolean isUnderPressure() {
    return arq.askedWithin(Pressure.REMEMBERED_BEACONS * radio.pace.beaconMaxUs()).us() > 0;
  }

  /** Its own neighbours, this node included, as its beacons have listed them. */
  public List<Advert.Entry> adjacent() {
    return adjacent;
  }

  /** Whether its variables, as known here, answer this node's as they were after that moment. */
  public boolean hasHeard(int moment) {
    return echoedSerial > moment;
  }

  /** The link's rate, less what retries and the duty cycle take. */
  public long capacityBps() {
    double share = radio.channel.governor.sustainedShare();
    return (long) (contact.reception.rateBps() * share * contact.unitCost() / cost);
  }

  /** Null if the radio does not measure it. */
  public @Nullable Signal signal() {
    return contact.signal.on(radio.channel.profile);
  }

  public NodeState.Link describe(long nowUs, long freeBps, long reservedBps) {
    return new NodeState.Link(
        new Address(address()),
        radio.channel.profile.kind(),
        cost,
        Math.min(1, estimate().inbound() + estimate().blindCaution()),
        Math.min(1, estimate().outbound() + estimate().blindCaution()),
        freeBps,
        reservedBps,
        contact.reception.rssiDbm(),
        contact.reception.snrDb(),
        Duration.ofNanos(1000 * (nowUs - heardUs)));
  }
}
