/** Traffic to the gateways, over the c-DAG. */
@NullMarked
package org.ringlet.node.core.uplink;

import org.jspecify.annotations.NullMarked;
