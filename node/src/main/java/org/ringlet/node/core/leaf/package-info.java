/** Leaves: how one is found, and when one that sleeps may power off. */
@NullMarked
package org.ringlet.node.core.leaf;

import org.jspecify.annotations.NullMarked;
