/** What a simulation runs: a topology, a radio, traffic and faults. */
@NullMarked
package org.ringlet.sim.scenario;

import org.jspecify.annotations.NullMarked;
