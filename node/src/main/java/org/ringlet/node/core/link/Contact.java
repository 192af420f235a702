package org.ringlet.node.core.link;

import java.util.HashMap;
import java.util.Map;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.crypto.Ccm;

/** What a node remembers of an address in range, with or without a session. None of it routes. */
final class Contact {
  /** Sessions in quick succession that are let through, so that a plain reboot costs nothing. */
  private static final int FREE_SESSIONS = 4;

  final int address;

  /** The boot and key of its last authentic beacon or hello, and their cipher. */
  long bootId;

  int keyId;
  Ccm cipher;
  int serial;

  /** The boots of its last session, and of the last before that under another boot. */
  long provenBootId;

  long formerBootId;

  /** Greetings in a row that came to nothing, and when the next may start. */
  int rebuffs;

  long greetAfterUs;

  private final Map<Channel, LinkEstimate> estimates = new HashMap<>();
  private double recentSessions;
  private long lastSessionUs;
  private long heldUntilUs;

  Contact(Frame frame, Ccm cipher) {
    this.address = frame.source();
    this.bootId = frame.bootId();
    this.keyId = frame.keyId();
    this.cipher = cipher;
  }

  boolean isSameBoot(Frame frame) {
    return frame.bootId() == bootId && frame.keyId() == keyId;
  }

  void onNewBoot(Frame frame, Ccm newCipher) {
    bootId = frame.bootId();
    keyId = frame.keyId();
    cipher = newCipher;
    serial = 0;
    estimates.values().forEach(LinkEstimate::forgetNumber);
  }

  LinkEstimate estimate(Channel channel) {
    return estimates.computeIfAbsent(channel, unused -> new LinkEstimate());
  }

  /** A boot loop or a flapping link waits twice as long for each further session. */
  void onSession(long nowUs, Pace pace) {
    double forgiven = (nowUs - lastSessionUs) / (4.0 * pace.beaconMaxUs());
    recentSessions = Math.max(0, recentSessions - forgiven) + 1;
    lastSessionUs = nowUs;
    rebuffs = 0;
    greetAfterUs = 0;
    int excess = (int) recentSessions - FREE_SESSIONS;
    if (excess > 0) {
      heldUntilUs = nowUs + Pace.backOff(pace.beaconMaxUs() / 8, excess, 8 * pace.beaconMaxUs());
    }
  }

  boolean isHeldDown(long nowUs) {
    return nowUs < heldUntilUs;
  }
}
