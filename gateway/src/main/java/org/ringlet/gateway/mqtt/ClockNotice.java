package org.ringlet.gateway.mqtt;

import org.ringlet.node.api.Address;

/**
 * A bridge's notice that the readings which it dated by one setting of its clock may have wrong
 * times.
 *
 * @param id that setting, as in {@link ReadingMessage#clock}
 * @param shiftMs what corrects those times, or 0 if that is not known
 */
public record ClockNotice(int v, String id, Address via, long shiftMs) implements Spooled {
  private static final long MAX_SHIFT_MS = 1L << 48;

  public ClockNotice {
    Json.require(v == Json.VERSION, "version");
    Json.requireText(id, 64, "id");
    Json.require(
        via != null && shiftMs > -MAX_SHIFT_MS && shiftMs < MAX_SHIFT_MS, "via or shift_ms");
  }
}
