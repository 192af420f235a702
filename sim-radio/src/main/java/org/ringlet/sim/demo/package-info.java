/** A simulated mesh in real time, with the real gateway behind it. */
@NullMarked
package org.ringlet.sim.demo;

import org.jspecify.annotations.NullMarked;
