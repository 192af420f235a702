/** The frame of the command line, to which each module adds its commands. */
@NullMarked
package org.ringlet.node.cli;

import org.jspecify.annotations.NullMarked;
