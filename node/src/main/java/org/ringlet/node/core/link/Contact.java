package org.ringlet.node.core.link;

import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Reception;
import org.ringlet.node.core.base.Backoff;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.frame.OpenFrame;

/**
 * One boot of a node that has been heard on one radio, with or without a session. Without one its
 * frames may be a recording, so what it says only serves to choose whom to greet. None of it
 * routes.
 */
public final class Contact {
  /** Attempts in a row at a session that came to nothing. */
  public final Backoff failedGreetings = new Backoff();

  /** Extra beacons that this node has sent for its sake. */
  public final Backoff invitations = new Backoff();

  final RadioInterface radio;
  final int address;
  final long bootId;
  final LinkEstimate estimate;
  final SignalMean signal = new SignalMean();

  /** Its requests that were answered since it last opened a session. */
  final Backoff answers = new Backoff();

  /** Those of its last frame. */
  NetworkKey key;

  Ccm cipher;
  int serial;
  Reception reception;
  long heardUs;
  @Nullable Advert beacon;

  /** Another boot of this address has opened a session since this one was last heard. */
  boolean superseded;

  boolean leaf;

  /** Its last session ended in silence. */
  boolean lost;

  @Nullable Handshake handshake;

  private Map<Integer, byte[]> sections = Map.of();
  private long advertUs;

  Contact(RadioInterface radio, OpenFrame frame, NetworkKey key, Ccm cipher, Reception reception) {
    this.radio = radio;
    this.address = frame.source();
    this.bootId = frame.bootId();
    this.key = key;
    this.cipher = cipher;
    this.reception = reception;
    this.estimate = new LinkEstimate(radio.tuning);
  }

  void learn(Map<Integer, byte[]> latest, long nowUs) {
    sections = latest;
    advertUs = nowUs;
  }

  public int address() {
    return address;
  }

  public boolean isLeaf() {
    return leaf;
  }

  /** How many beacons it had sent before the last one heard, modulo 256. */
  public int beaconNumber() {
    return beacon == null ? 0 : beacon.number();
  }

  /** One protocol's variables as it last gave them, or null. */
  public byte @Nullable [] section(int number) {
    return sections.get(number);
  }

  /** When it last gave its variables. */
  public long advertUs() {
    return advertUs;
  }

  /** That of the radio on which it is heard. */
  public Pace pace() {
    return radio.pace;
  }

  /** How many nodes it hears. */
  public int crowd() {
    return beacon == null ? 0 : beacon.crowd();
  }

  /** How many nodes this one hears where it hears the contact. */
  public int radioCrowd() {
    return radio.channel.crowd();
  }

  /** The cost of its link to an address, if its last beacon listed one; else 0. */
  public int costTo(int other) {
    Advert.Entry entry = beacon == null ? null : beacon.entryFor(other);
    return entry == null ? 0 : entry.cost();
  }

  public double etx() {
    return estimate.etx();
  }

  /** What a session with it would cost. */
  public int cost() {
    long units = Math.round(estimate.etx() * Neighbour.COST_UNIT);
    return (int) Math.min(Neighbour.MAX_COST, units * radio.tuning.costFactor());
  }

  /** The cost of a link on this radio that never loses a frame. */
  public int unitCost() {
    return Neighbour.COST_UNIT * radio.tuning.costFactor();
  }

  /** Whether both it and this node have room for a session that neither needs. */
  public boolean isOptionalWelcome() {
    return beacon != null && !beacon.full() && radio.takesOptionalNeighbours();
  }

  public boolean wasLost() {
    return lost;
  }

  public boolean isBeingGreeted() {
    return handshake != null && handshake.isAsking();
  }

  /** Whether a session with it should replace this one: it is a new boot, or a faster radio. */
  public boolean improvesOn(Neighbour neighbour) {
    return neighbour.contact.bootId != bootId || radio.isFasterThan(neighbour.radio);
  }
}
