/** Rooted shortest paths, after Devismes, Ilcinkas and Johnen (DMTCS 19(3), 2017). */
@NullMarked
package org.ringlet.node.core.paths;

import org.jspecify.annotations.NullMarked;
