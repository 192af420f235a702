/** Datagrams between any two nodes: opened with full addresses, then sent by labels. */
@NullMarked
package org.ringlet.node.core.flow;

import org.jspecify.annotations.NullMarked;
