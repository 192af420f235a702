/** What all kinds of datagram share: header, lifetime, waiting, and exactly one outcome. */
@NullMarked
package org.ringlet.node.core.delivery;

import org.jspecify.annotations.NullMarked;
