/** What nodes tell the gateways about themselves, and when. */
@NullMarked
package org.ringlet.node.core.report;

import org.jspecify.annotations.NullMarked;
