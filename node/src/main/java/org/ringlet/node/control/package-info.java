/** The local channel through which a node's owner asks it questions. */
@NullMarked
package org.ringlet.node.control;

import org.jspecify.annotations.NullMarked;
