/** Medium access: when a radio may send, by carrier sense, the duty cycle and control's share. */
@NullMarked
package org.ringlet.node.core.mac;

import org.jspecify.annotations.NullMarked;
