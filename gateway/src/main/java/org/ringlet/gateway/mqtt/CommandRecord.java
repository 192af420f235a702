package org.ringlet.gateway.mqtt;

import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;

/**
 * A bridge has taken a command that may change something.
 *
 * @param address the node's; for a group's command, the gateway's
 * @param command such as "PUT /outputs/valve on", cut short if it is long
 * @param route "MQTT", or "CoAP from" and the client's address
 */
public record CommandRecord(
    int v,
    Instant time,
    Address address,
    @Nullable String group,
    @Nullable String id,
    String command,
    String route) {
  public static final int MAX_TEXT_CHARS = 300;

  public CommandRecord {
    Json.require(v == Json.VERSION && time != null && address != null, "version, time or address");
    Json.requireText(command, MAX_TEXT_CHARS, "command");
    Json.requireText(route, MAX_TEXT_CHARS, "route");
    Json.require(group == null || group.length() <= MAX_TEXT_CHARS, "group");
  }
}
