/** CoAP over the mesh, by Californium, on the node's own clock. */
@NullMarked
package org.ringlet.node.coap;

import org.jspecify.annotations.NullMarked;
