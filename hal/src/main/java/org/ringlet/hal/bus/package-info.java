/** SPI, GPIO, I2C and serial ports, as small as a driver needs them. */
@NullMarked
package org.ringlet.hal.bus;

import org.jspecify.annotations.NullMarked;
