/** Searches random networks and faults for a run that breaks a guarantee. */
@NullMarked
package org.ringlet.sim.explore;

import org.jspecify.annotations.NullMarked;
