/** The converging DAG of successors toward the gateways, after Cobb (SSS 2007), section 6. */
@NullMarked
package org.ringlet.node.core.dag;

import org.jspecify.annotations.NullMarked;
