/** Neighbours: sealed frames, sessions, beacons, cost, retries and taking turns on the air. */
@NullMarked
package org.ringlet.node.core.link;

import org.jspecify.annotations.NullMarked;
