package org.ringlet.gateway.proxy;

import org.ringlet.gateway.mqtt.CommandMessage;

/** Hears of each request just before the proxy passes it on. It must not block. */
public interface Witness {
  /** The subject is a group's name, or else a node's name or address. */
  void onRequest(boolean group, String subject, CommandMessage command, String route);
}
