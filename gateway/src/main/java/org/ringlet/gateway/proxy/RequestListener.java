package org.ringlet.gateway.proxy;

import org.ringlet.gateway.mqtt.CommandMessage;

/** Is told of each request just before the proxy passes it on. It must not block. */
public interface RequestListener {
  /** The subject is a group's name, or else a node's name or address. */
  void onRequest(boolean group, String subject, CommandMessage command, String route);
}
