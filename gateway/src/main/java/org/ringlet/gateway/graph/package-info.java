/** Graph searches that the collector and the planner share. */
@NullMarked
package org.ringlet.gateway.graph;

import org.jspecify.annotations.NullMarked;
