/** Lets a stock CoAP client reach any node. */
@NullMarked
package org.ringlet.gateway.proxy;

import org.jspecify.annotations.NullMarked;
