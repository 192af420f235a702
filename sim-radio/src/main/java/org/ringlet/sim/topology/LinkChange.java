package org.ringlet.sim.topology;

/** A measured trace gives one of a topology's links a new pdr from this time on. */
public record LinkChange(long atUs, int from, int to, double pdr) {}
