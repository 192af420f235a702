/** Finding out why a board will not work, and what mends it. */
@NullMarked
package org.ringlet.node.doctor;

import org.jspecify.annotations.NullMarked;
