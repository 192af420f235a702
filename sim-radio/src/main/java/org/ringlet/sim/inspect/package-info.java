/** What can be said about a network without running it. */
@NullMarked
package org.ringlet.sim.inspect;

import org.jspecify.annotations.NullMarked;
