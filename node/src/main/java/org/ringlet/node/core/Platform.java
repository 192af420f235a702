package org.ringlet.node.core;

import java.util.function.LongConsumer;
import java.util.random.RandomGenerator;
import org.ringlet.hal.Clock;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Tap;
import org.ringlet.node.core.mac.Transmitter;

/**
 * All that a node has of the world, on a board or in the simulator.
 *
 * @param entropy must be unpredictable on a board
 * @param transmitter must not call the node before it returns
 * @param alarm is told, whenever it changes, the clock's time at which {@link Node#poll} is next
 *     due
 */
public record Platform(
    Clock clock,
    RandomGenerator entropy,
    Storage storage,
    Transmitter transmitter,
    LongConsumer alarm,
    Tap tap) {}
