/** The measured network, written as a scenario for the simulator. */
@NullMarked
package org.ringlet.gateway.twin;

import org.jspecify.annotations.NullMarked;
