/** The network key, the keys derived from it, and the cipher that seals frames. */
@NullMarked
package org.ringlet.node.core.crypto;

import org.jspecify.annotations.NullMarked;
