/** The commands that run a node and talk to it. */
@NullMarked
package org.ringlet.node.command;

import org.jspecify.annotations.NullMarked;
