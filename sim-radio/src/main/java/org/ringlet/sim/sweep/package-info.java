/** Many runs over seeds and parameters, summed up with confidence intervals. */
@NullMarked
package org.ringlet.sim.sweep;

import org.jspecify.annotations.NullMarked;
