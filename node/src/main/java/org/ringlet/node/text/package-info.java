/** Reads the text that people write, and says where and why it is wrong. */
@NullMarked
package org.ringlet.node.text;

import org.jspecify.annotations.NullMarked;
