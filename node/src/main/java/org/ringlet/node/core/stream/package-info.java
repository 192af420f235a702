/** Streams with a rate reserved on every link between a node and the root. */
@NullMarked
package org.ringlet.node.core.stream;

import org.jspecify.annotations.NullMarked;
