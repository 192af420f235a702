/** What all radio drivers share: noticing a fault, counting it and recovering. */
@NullMarked
package org.ringlet.hal.driver;

import org.jspecify.annotations.NullMarked;
