/** Making a network: its key, addresses, and a folder for each board. */
@NullMarked
package org.ringlet.node.provision;

import org.jspecify.annotations.NullMarked;
