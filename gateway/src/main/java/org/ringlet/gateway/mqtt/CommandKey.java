package org.ringlet.gateway.mqtt;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;

/**
 * Names a command that waits. Ids are the senders' own, and need differ only among the commands for
 * one node.
 */
public record CommandKey(Address address, String id) {
  public String topic(Topics topics) {
    return topics.node(address, "queue/" + Topics.level(id));
  }

  /** The message on its topic; null if that clears it. */
  public @Nullable QueuedCommand read(byte[] payload) {
    QueuedCommand queued = payload.length == 0 ? null : Json.parse(payload, QueuedCommand.class);
    Json.require(queued == null || queued.key().equals(this), "address or id");
    return queued;
  }
}
