/** Source routes of full addresses: the cache, and greedy routing over the ring. */
@NullMarked
package org.ringlet.node.core.route;

import org.jspecify.annotations.NullMarked;
