/** Multicast over a tree for each group, after Cobb and Gouda, second refinement. */
@NullMarked
package org.ringlet.node.core.group;

import org.jspecify.annotations.NullMarked;
