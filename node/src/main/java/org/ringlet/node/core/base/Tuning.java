package org.ringlet.node.core.base;

/**
 * What differs between the kinds of radio, other than the time scale, which is the {@link Pace}.
 *
 * @param costFactor multiplies a link's cost, so that traffic takes a few hops of Wi-Fi before one
 *     of LoRa
 * @param costStep the cost follows the estimate once that has moved by this factor
 * @param optionalNeighbours up to this many neighbours, a node opens a session with whoever it
 *     hears; beyond that, only with those that it needs
 * @param helloTries how often a request for a session is sent before the attempt has failed
 * @param untestedDelivery what a link is taken to deliver when one beacon is all that is known
 * @param beaconsRemembered how many beacons back the estimate of a link reaches
 * @param listedNeighbours the most neighbours in one beacon; more take turns
 * @param beaconGrowth the factor between one beacon interval and the next. RFC 6206 has 2; a larger
 *     one spends fewer beacons on each change.
 * @param lazyBeaconMins how many shortest beacon intervals a change may wait that nobody waits for
 * @param graceBeaconMins how many of them beacons get to bring an answer before a poll asks for it
 * @param silentBeacons after how many longest beacon intervals a silent, idle neighbour is polled
 * @param maxTriesToSuspect a neighbour is suspect after at most this many silent tries in a row
 * @param falseDeathChance the accepted chance of giving up a neighbour that is alive
 * @param maxTriesToGiveUp a neighbour that was not overheard is given up after at most this many
 * @param readingsPerReceipt how many readings may be sent before one asks for a receipt
 * @param reportBeacons a report is sent at least once in so many longest beacon intervals
 * @param ringCheckBeacons a ring edge is checked once in so many longest beacon intervals
 */
public record Tuning(
    int costFactor,
    double costStep,
    int optionalNeighbours,
    int helloTries,
    double untestedDelivery,
    int beaconsRemembered,
    int listedNeighbours,
    int beaconGrowth,
    int lazyBeaconMins,
    int graceBeaconMins,
    double silentBeacons,
    int maxTriesToSuspect,
    double falseDeathChance,
    int maxTriesToGiveUp,
    int readingsPerReceipt,
    int reportBeacons,
    int ringCheckBeacons) {

  /** Wi-Fi and UDP: frames are cheap, so repair is quick and spare links are kept. */
  public static final Tuning FAST =
      new Tuning(
          /* costFactor= */ 1,
          /* costStep= */ 1.6,
          /* optionalNeighbours= */ 12,
          /* helloTries= */ 12,
          /* untestedDelivery= */ 1,
          /* beaconsRemembered= */ 48,
          /* listedNeighbours= */ 12,
          /* beaconGrowth= */ 4,
          /* lazyBeaconMins= */ 2,
          /* graceBeaconMins= */ 8,
          /* silentBeacons= */ 2,
          /* maxTriesToSuspect= */ 24,
          /* falseDeathChance= */ 1e-8,
          /* maxTriesToGiveUp= */ 96,
          /* readingsPerReceipt= */ 1,
          /* reportBeacons= */ 32,
          /* ringCheckBeacons= */ 5);

  /** LoRa: every session, beacon and retry has to be worth its airtime. */
  public static final Tuning SLOW =
      new Tuning(
          /* costFactor= */ 4,
          /* costStep= */ 2,
          /* optionalNeighbours= */ 0,
          /* helloTries= */ 3,
          /* untestedDelivery= */ 0.85,
          /* beaconsRemembered= */ 16,
          /* listedNeighbours= */ 8,
          /* beaconGrowth= */ 8,
          /* lazyBeaconMins= */ 64,
          /* graceBeaconMins= */ 16,
          /* silentBeacons= */ 3.5,
          /* maxTriesToSuspect= */ 8,
          /* falseDeathChance= */ 1e-5,
          /* maxTriesToGiveUp= */ 24,
          /* readingsPerReceipt= */ 12,
          /* reportBeacons= */ 11,
          /* ringCheckBeacons= */ 12);
}
