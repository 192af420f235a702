/** The gateway's own tables in its configuration file. */
@NullMarked
package org.ringlet.gateway.config;

import org.jspecify.annotations.NullMarked;
