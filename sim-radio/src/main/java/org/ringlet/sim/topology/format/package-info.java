/** Reads topology files, recognising each format by its content. */
@NullMarked
package org.ringlet.sim.topology.format;

import org.jspecify.annotations.NullMarked;
