/** Fits the propagation model to measurements. */
@NullMarked
package org.ringlet.sim.calibrate;

import org.jspecify.annotations.NullMarked;
