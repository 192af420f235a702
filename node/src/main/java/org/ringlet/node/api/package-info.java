/** What an application on a node programs against. Start at {@link org.ringlet.node.api.Mesh}. */
@NullMarked
package org.ringlet.node.api;

import org.jspecify.annotations.NullMarked;
