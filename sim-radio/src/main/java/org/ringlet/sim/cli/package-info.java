/** The simulator's commands. */
@NullMarked
package org.ringlet.sim.cli;

import org.jspecify.annotations.NullMarked;
