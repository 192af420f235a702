/** Readings, kept on the node's storage until a gateway's receipt releases them. */
@NullMarked
package org.ringlet.node.core.reading;

import org.jspecify.annotations.NullMarked;
