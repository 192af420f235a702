/** Tells the operator of findings, once for each cause. */
@NullMarked
package org.ringlet.gateway.alert;

import org.jspecify.annotations.NullMarked;
