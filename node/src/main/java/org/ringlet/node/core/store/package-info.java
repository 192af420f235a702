/** Files that survive power loss at any byte. */
@NullMarked
package org.ringlet.node.core.store;

import org.jspecify.annotations.NullMarked;
