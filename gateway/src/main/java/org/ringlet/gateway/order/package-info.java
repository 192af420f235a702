/** The owner's orders, as the dashboard shows and takes them. */
@NullMarked
package org.ringlet.gateway.order;

import org.jspecify.annotations.NullMarked;
