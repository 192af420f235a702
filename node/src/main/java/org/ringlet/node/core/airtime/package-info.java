/** The duty cycle, and who gets airtime when there is too little. */
@NullMarked
package org.ringlet.node.core.airtime;

import org.jspecify.annotations.NullMarked;
