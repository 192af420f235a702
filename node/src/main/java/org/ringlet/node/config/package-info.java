/** A node's folder: its {@code node.toml}, keys and names. */
@NullMarked
package org.ringlet.node.config;

import org.jspecify.annotations.NullMarked;
