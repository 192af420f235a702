package org.ringlet.node.core.link;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Reception;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.core.base.Pace;

/** A node in range, for the length of one session. A new session is a new neighbour. */
public final class Neighbour {
  /** The cost of a link on a fast radio that never loses a frame. */
  public static final int COST_UNIT = 4;

  public static final int MAX_COST = 255;

  /** So that traffic takes a few hops of Wi-Fi before one of LoRa. */
  private static final int SLOW_RADIO_FACTOR = 4;

  private static final double COST_RISE = 1.6;
  private static final double COST_FALL = 1.45;

  final Session session;
  final Channel channel;
  final LinkEstimate estimate;
  final Reassembly reassembly = new Reassembly();
  final Arq arq;
  Reception reception;
  long heardUs;

  /** When any frame bore its address. Anyone could forge one, so this only buys it patience. */
  long overheardUs;

  boolean up = true;
  boolean suspect;
  Channel.@Nullable DueAck dueAck;

  /** Whether the session's first state has come. Beacons before it may speak of an earlier one. */
  boolean introduced;

  int advertSerial;

  /** The serial of this node's that it had last taken when it made its last state. */
  int echoedSerial;

  boolean stateQueued;
  boolean pollWanted;

  private final int address;
  private int cost;
  private long costSetUs;
  private int revisions;
  private List<Advert.Entry> adjacent = List.of();

  Neighbour(
      Link link,
      int address,
      Session session,
      Channel channel,
      LinkEstimate estimate,
      Reception reception) {
    this.address = address;
    this.session = session;
    this.channel = channel;
    this.estimate = estimate;
    this.reception = reception;
    this.heardUs = link.context.nowUs();
    this.costSetUs = heardUs;
    this.cost = costOf(estimate, channel);
    this.arq = new Arq(link, this, channel);
  }

  static int unitCost(Channel channel) {
    return channel.pace.isSlow() ? SLOW_RADIO_FACTOR * COST_UNIT : COST_UNIT;
  }

  static int costOf(LinkEstimate estimate, Channel channel) {
    long cost = Math.round(estimate.etx() * COST_UNIT) * (unitCost(channel) / COST_UNIT);
    return (int) Math.min(MAX_COST, cost);
  }

  /**
   * Follows the estimate, reluctantly: one rise freezes a whole subtree of the shortest paths.
   *
   * @return whether the cost changed
   */
  boolean reviseCost(long nowUs) {
    int estimated = costOf(estimate, channel);
    double doubt = 1 + 2 / estimate.evidence();
    boolean moved = estimated >= cost * COST_RISE * doubt || estimated * COST_FALL * doubt <= cost;
    // Each revision makes the next wait longer, unless the link has clearly gone bad.
    long calmUs = channel.pace.beaconMaxUs();
    long restUs =
        Pace.backOff(
            channel.pace.isSlow() ? calmUs : calmUs / 8,
            estimated >= 3 * cost ? 0 : 2 * revisions,
            16 * calmUs);
    if (!moved || nowUs - costSetUs < restUs) {
      return false;
    }
    revisions = nowUs - costSetUs > 32 * calmUs ? 1 : revisions + 1;
    cost = estimated;
    costSetUs = nowUs;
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
    return address;
  }

  /** This node's one-byte name for it, in source routes. */
  public int label() {
    return session.label;
  }

  /** Its one-byte name for this node. */
  public int peerLabel() {
    return session.peerLabel;
  }

  /** The same at both ends while both hold the session. */
  public long sessionId() {
    return session.id;
  }

  public int cost() {
    return cost;
  }

  /** When its last authentic frame came. */
  public long heardUs() {
    return heardUs;
  }

  public boolean isUp() {
    return up;
  }

  /** It has missed more frames in a row than its link explains; traffic should go round. */
  public boolean isSuspect() {
    return suspect;
  }

  /** Its own neighbours, this node included. */
  public List<Advert.Entry> adjacent() {
    return adjacent;
  }

  /** Whether its variables, as known here, answer this node's as they were after that moment. */
  public boolean hasHeard(int moment) {
    return Integer.compareUnsigned(echoedSerial, moment) > 0;
  }

  public boolean lists(int other) {
    return Advert.find(adjacent, other) != null;
  }

  /** The link's rate, less what retries and the duty cycle take. */
  public long capacityBps() {
    return (long)
        (reception.rateBps() * channel.governor.sustainedShare() * unitCost(channel) / cost);
  }

  public NodeState.Link describe(long nowUs, long freeBps, long reservedBps) {
    return new NodeState.Link(
        new Address(address),
        channel.profile.kind(),
        cost,
        estimate.inbound(),
        estimate.outbound(),
        freeBps,
        reservedBps,
        reception.rssiDbm(),
        reception.snrDb(),
        Duration.ofNanos(1000 * (nowUs - heardUs)));
  }
}
