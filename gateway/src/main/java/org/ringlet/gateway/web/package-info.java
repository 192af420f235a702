/** The HTTP routes and the dashboard. */
@NullMarked
package org.ringlet.gateway.web;

import org.jspecify.annotations.NullMarked;
