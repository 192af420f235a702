/** The wall clock, which on a board without a battery is only a guess. */
@NullMarked
package org.ringlet.gateway.clock;

import org.jspecify.annotations.NullMarked;
