/** RNode LoRa modems, over KISS on a serial port. */
@NullMarked
package org.ringlet.hal.rnode;

import org.jspecify.annotations.NullMarked;
