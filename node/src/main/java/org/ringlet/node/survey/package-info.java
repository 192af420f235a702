/** Measuring one LoRa link frame by frame, while someone carries one end of it round a site. */
@NullMarked
package org.ringlet.node.survey;

import org.jspecify.annotations.NullMarked;
