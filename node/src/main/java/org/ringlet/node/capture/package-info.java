/** Frames written down for Wireshark, from a board or from the simulator. */
@NullMarked
package org.ringlet.node.capture;

import org.jspecify.annotations.NullMarked;
