/** From MQTT to a picture of the mesh, its history and what is wrong with it. */
@NullMarked
package org.ringlet.gateway.collector;

import org.jspecify.annotations.NullMarked;
