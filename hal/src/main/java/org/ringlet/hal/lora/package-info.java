/** LoRa's arithmetic and regional limits, shared by the drivers and the simulator. */
@NullMarked
package org.ringlet.hal.lora;

import org.jspecify.annotations.NullMarked;
