/** Copies files between the root and a node, on reserved streams. */
@NullMarked
package org.ringlet.node.copy;

import org.jspecify.annotations.NullMarked;
