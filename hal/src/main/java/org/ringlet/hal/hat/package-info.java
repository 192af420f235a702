/** LoRa HATs: the SX1262 and SX1276 drivers, and how each board wires its chip. */
@NullMarked
package org.ringlet.hal.hat;

import org.jspecify.annotations.NullMarked;
