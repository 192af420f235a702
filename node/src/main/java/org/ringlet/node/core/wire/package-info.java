/** Bytes in and out: big-endian fields, and the kinds of message that a link carries. */
@NullMarked
package org.ringlet.node.core.wire;

import org.jspecify.annotations.NullMarked;
