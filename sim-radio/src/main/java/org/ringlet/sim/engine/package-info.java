/** Runs real nodes in virtual time. Start at {@link org.ringlet.sim.engine.Simulation}. */
@NullMarked
package org.ringlet.sim.engine;

import org.jspecify.annotations.NullMarked;
