package org.ringlet.sim.plan;

import java.util.List;
import org.ringlet.sim.inspect.DutyEstimate;
import org.ringlet.sim.inspect.StackLimits;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.Site;

/**
 * One way to serve the nodes.
 *
 * @param scenario has the relays, the gateways and the spreading factor
 */
public record Design(Scenario scenario, List<Site> relays, DutyEstimate duty) {
  /** A gateway needs mains and a network, so it is weighed as this many relays. */
  static final int RELAYS_PER_GATEWAY = 4;

  /** Beacons, reports and retries after collisions come on top of the estimate. */
  private static final double USABLE_SHARE_OF_DUTY_LIMIT = 0.5;

  int cost() {
    return relays.size() + RELAYS_PER_GATEWAY * scenario.gateways().size();
  }

  /** The estimated airtime, as a share of the most that a plan should take. */
  public double airtimeShare() {
    return Math.max(
        duty.duty() / (USABLE_SHARE_OF_DUTY_LIMIT * duty.limit()),
        duty.channelShare() / StackLimits.MAX_CHANNEL_SHARE);
  }

  boolean fitsAirtimeLimits() {
    return airtimeShare() <= 1;
  }
}
