/** What a node needs of its board. Nothing here knows of routing. */
@NullMarked
package org.ringlet.hal;

import org.jspecify.annotations.NullMarked;
