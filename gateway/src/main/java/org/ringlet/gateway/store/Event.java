package org.ringlet.gateway.store;

import java.time.Instant;
import org.ringlet.node.api.Address;

/** Something that happened to a node. The text goes on from the node's name. */
public record Event(Instant time, Address address, String name, String kind, String text) {}
