/** Your own application on a simulated mesh, in virtual time. */
@NullMarked
package org.ringlet.sim.api;

import org.jspecify.annotations.NullMarked;
