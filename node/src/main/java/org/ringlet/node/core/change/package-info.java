/** The orders that change a node: how they spread, and how each node says what came of them. */
@NullMarked
package org.ringlet.node.core.change;

import org.jspecify.annotations.NullMarked;
