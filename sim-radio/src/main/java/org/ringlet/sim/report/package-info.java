/** A run as one page of HTML. */
@NullMarked
package org.ringlet.sim.report;

import org.jspecify.annotations.NullMarked;
