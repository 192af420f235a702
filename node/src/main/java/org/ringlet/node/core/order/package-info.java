/** The owner's orders: how a revocation reaches every node, and changes the link key. */
@NullMarked
package org.ringlet.node.core.order;

import org.jspecify.annotations.NullMarked;
