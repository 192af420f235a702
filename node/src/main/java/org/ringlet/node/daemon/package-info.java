/** A node on a board: the core joined to radios, storage, devices and threads. */
@NullMarked
package org.ringlet.node.daemon;

import org.jspecify.annotations.NullMarked;
