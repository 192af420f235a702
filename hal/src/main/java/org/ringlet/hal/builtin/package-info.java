/** The sensors and outputs that come with Ringlet. */
@NullMarked
package org.ringlet.hal.builtin;

import org.jspecify.annotations.NullMarked;
