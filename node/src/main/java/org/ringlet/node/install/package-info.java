/** Puts the settings and software that orders bring into effect, on trial, with a way back. */
@NullMarked
package org.ringlet.node.install;

import org.jspecify.annotations.NullMarked;
