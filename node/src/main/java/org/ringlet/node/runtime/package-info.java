/** Running the core among threads. */
@NullMarked
package org.ringlet.node.runtime;

import org.jspecify.annotations.NullMarked;
