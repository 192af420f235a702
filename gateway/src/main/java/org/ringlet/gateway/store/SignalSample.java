package org.ringlet.gateway.store;

import java.time.Instant;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.link.Signal;

/** How strongly a node heard a neighbour at one of its reports. */
public record SignalSample(Address node, Address neighbour, Instant time, Signal signal) {}
