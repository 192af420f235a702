/** What every protocol stands on: time, timers, counters and bounded tables. */
@NullMarked
package org.ringlet.node.core.base;

import org.jspecify.annotations.NullMarked;
