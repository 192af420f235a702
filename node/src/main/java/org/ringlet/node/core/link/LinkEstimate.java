package org.ringlet.node.core.link;

/**
 * How often a frame and its acknowledgement get through, from two sources: the beacons heard each
 * way, and the fate of unicast frames, which weighs more while there are some.
 */
final class LinkEstimate {
  private static final double BEACON_MEMORY = 48;
  private static final double UNICAST_MEMORY = 128;

  /** A link starts as perfect, with this much evidence, so that one early loss means little. */
  private static final double PRIOR = 4;

  private double beaconsSent = PRIOR;
  private double beaconsHeard = PRIOR;
  private double outbound = 1;
  private double tries;
  private double successes;
  private int lastNumber = -1;

  /** Beacon numbers start again after a reboot. */
  void forgetNumber() {
    lastNumber = -1;
  }

  void onBeacon(int number) {
    int gap = lastNumber < 0 ? 1 : Math.max(1, (number - lastNumber) & 0xff);
    lastNumber = number;
    // A long gap is an outage, which says little about the link now that it is back.
    gap = Math.min(gap, 12);
    double kept = Math.pow(1 - 1 / BEACON_MEMORY, gap);
    beaconsSent = beaconsSent * kept + gap;
    beaconsHeard = beaconsHeard * kept + 1;
    tries *= kept;
    successes *= kept;
  }

  void onEcho(int heardOf255) {
    outbound = Math.max(1, heardOf255) / 255.0;
  }

  /** Only successes are sampled: tries at a neighbour that has died say nothing of the link. */
  void onAcknowledged(int triesNeeded) {
    double kept = Math.max(0.5, 1 - triesNeeded / UNICAST_MEMORY);
    tries = tries * kept + triesNeeded;
    successes = successes * kept + 1;
  }

  double inbound() {
    return beaconsHeard / beaconsSent;
  }

  double outbound() {
    return outbound;
  }

  double evidence() {
    return beaconsSent / 2 + tries;
  }

  /** The expected number of transmissions. */
  double etx() {
    return evidence() / (inbound() * outbound * beaconsSent / 2 + successes);
  }

  /** How many tries in a row a live neighbour fails with no more than this probability. */
  int triesUntil(double probability, double bestSuccess) {
    double cautious = evidence() / (evidence() + 6) / etx();
    return (int) Math.ceil(Math.log(probability) / Math.log(1 - Math.min(cautious, bestSuccess)));
  }
}
