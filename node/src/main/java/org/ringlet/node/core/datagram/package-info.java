/** Datagrams while a node holds them, and their delivery, at most once. */
@NullMarked
package org.ringlet.node.core.datagram;

import org.jspecify.annotations.NullMarked;
