/** The virtual ring, formed by linearization, after Kutzner and Fuhrmann (2007). */
@NullMarked
package org.ringlet.node.core.ring;

import org.jspecify.annotations.NullMarked;
