/** From a root node to MQTT and back. */
@NullMarked
package org.ringlet.gateway.bridge;

import org.jspecify.annotations.NullMarked;
