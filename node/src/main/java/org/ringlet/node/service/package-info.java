/** What every node offers above the mesh: sampled sensors, outputs and their CoAP resources. */
@NullMarked
package org.ringlet.node.service;

import org.jspecify.annotations.NullMarked;
