/** Frames as they are on the air, and the keys and sessions that seal them. */
@NullMarked
package org.ringlet.node.core.frame;

import org.jspecify.annotations.NullMarked;
