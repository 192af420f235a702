/**
 * The benchmarks of docs/benchmarks.md, and the model of flooding that Ringlet is measured against.
 * They print figures and assert nothing. {@code bench/run} starts them; no package ships them.
 */
package org.ringlet.sim.bench;
