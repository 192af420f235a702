/** Assembles broker, bridge, proxy, collector and dashboard into the gateway that people run. */
@NullMarked
package org.ringlet.gateway;

import org.jspecify.annotations.NullMarked;
