/** Users' files as they are saved: tables, workbooks, archives and XML. */
@NullMarked
package org.ringlet.sim.input;

import org.jspecify.annotations.NullMarked;
