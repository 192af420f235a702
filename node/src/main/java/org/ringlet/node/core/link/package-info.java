/** Neighbours: handshakes, beacons, cost, and a reliable channel to each. */
@NullMarked
package org.ringlet.node.core.link;

import org.jspecify.annotations.NullMarked;
