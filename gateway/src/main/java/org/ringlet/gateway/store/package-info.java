/** History in SQLite, and its export. */
@NullMarked
package org.ringlet.gateway.store;

import org.jspecify.annotations.NullMarked;
