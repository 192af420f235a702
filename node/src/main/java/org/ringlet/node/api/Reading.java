package org.ringlet.node.api;

import java.time.Duration;
import org.ringlet.hal.PublicApi;

/**
 * A reading as a gateway gets it. Two gateways may each get the same one: source, stream and
 * sequence together identify it.
 *
 * @param stream drawn at random each time the source starts
 * @param age since it was submitted; nodes have no clock to give a date
 * @param ageUncertain the source has restarted since, so the true age is more, by the time it was
 *     off
 */
@PublicApi
public record Reading(
    Datagram datagram, int stream, int sequence, Duration age, boolean ageUncertain) {
  @Override
  public String toString() {
    return "reading %s of stream %s, %s%s s old: %s"
        .formatted(
            Integer.toUnsignedString(sequence),
            Integer.toUnsignedString(stream),
            ageUncertain ? "at least " : "",
            age.toSeconds(),
            datagram);
  }
}
