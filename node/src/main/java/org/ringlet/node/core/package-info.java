/**
 * The protocol core: no thread, socket, wall clock or global state. Start at {@link
 * org.ringlet.node.core.Node}.
 */
@NullMarked
package org.ringlet.node.core;

import org.jspecify.annotations.NullMarked;
