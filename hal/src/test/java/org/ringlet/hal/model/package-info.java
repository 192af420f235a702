/** Models of the LoRa chips and the RNode firmware, for tests in any module. */
@NullMarked
package org.ringlet.hal.model;

import org.jspecify.annotations.NullMarked;
