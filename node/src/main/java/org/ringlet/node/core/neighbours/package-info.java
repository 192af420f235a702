/** Decides with whom a node has sessions. */
@NullMarked
package org.ringlet.node.core.neighbours;

import org.jspecify.annotations.NullMarked;
