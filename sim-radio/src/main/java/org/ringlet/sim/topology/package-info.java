/** Networks to simulate: nodes, positions and directed links. */
@NullMarked
package org.ringlet.sim.topology;

import org.jspecify.annotations.NullMarked;
