/** The topics and messages through which bridges and the collector meet, and the client. */
@NullMarked
package org.ringlet.gateway.mqtt;

import org.jspecify.annotations.NullMarked;
