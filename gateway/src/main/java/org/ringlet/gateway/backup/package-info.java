/** Copies a collector's files into one archive, and back. */
@NullMarked
package org.ringlet.gateway.backup;

import org.jspecify.annotations.NullMarked;
