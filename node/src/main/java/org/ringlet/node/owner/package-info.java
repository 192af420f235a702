/** The network's owner, who vouches for nodes and signs orders. None of this runs on a board. */
@NullMarked
package org.ringlet.node.owner;

import org.jspecify.annotations.NullMarked;
