package org.ringlet.gateway.mqtt;

import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Directory;
import org.ringlet.node.api.Address;

/**
 * A command that waits, as the broker retains it and its gateway stores it.
 *
 * @param node as the sender spelt it, so that the answer appears where the sender listens
 * @param gateway the one that took it, and has it on disk
 * @param atWake whether the node was known as a leaf that sleeps
 * @param ended the answer's status, once another gateway has ended it
 */
public record QueuedCommand(
    int v,
    String id,
    Address address,
    String node,
    Address gateway,
    CommandMessage command,
    Instant time,
    Instant expires,
    boolean atWake,
    @Nullable String ended) {
  /** For all gateways together. */
  public static final int MAX_WAITING = 512;

  public QueuedCommand {
    Json.require(v == Json.VERSION, "version");
    Json.requireText(id, CommandMessage.MAX_ID_CHARS, "id");
    Json.requireText(node, 2 * Directory.MAX_NAME_CHARS, "node");
    Json.require(address != null && gateway != null && command != null, "command");
    Json.require(
        time != null
            && expires != null
            && !expires.isBefore(time)
            && !expires.isAfter(time.plus(CommandMessage.LONGEST_WAIT)),
        "expires");
  }

  public CommandKey key() {
    return new CommandKey(address, id);
  }

  public QueuedCommand endedAs(String status) {
    return new QueuedCommand(v, id, address, node, gateway, command, time, expires, atWake, status);
  }
}
