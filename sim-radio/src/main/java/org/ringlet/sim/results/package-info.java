/** What a run leaves behind: trace, state and summary. */
@NullMarked
package org.ringlet.sim.results;

import org.jspecify.annotations.NullMarked;
