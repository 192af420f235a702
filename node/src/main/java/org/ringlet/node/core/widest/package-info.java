/** The maximum-flow tree with propagated timestamps, after Cobb and Waris, section 6. */
@NullMarked
package org.ringlet.node.core.widest;

import org.jspecify.annotations.NullMarked;
