/** From positions to a spreading factor, gateways and relays. */
@NullMarked
package org.ringlet.sim.plan;

import org.jspecify.annotations.NullMarked;
