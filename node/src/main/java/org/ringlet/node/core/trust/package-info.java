/** A node's identity, and the protection of messages between their ends. */
@NullMarked
package org.ringlet.node.core.trust;

import org.jspecify.annotations.NullMarked;
