/** Sensors and outputs, and how a user's jar offers its own. */
@NullMarked
package org.ringlet.hal.device;

import org.jspecify.annotations.NullMarked;
