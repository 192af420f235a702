/** The embedded MQTT broker. */
@NullMarked
package org.ringlet.gateway.broker;

import org.jspecify.annotations.NullMarked;
