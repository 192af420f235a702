/** UDP as a radio: on a network interface, or to listed peers. */
@NullMarked
package org.ringlet.hal.udp;

import org.jspecify.annotations.NullMarked;
