package org.ringlet.sim.scenario;

/** The simulated medium. */
public enum RadioKind {
  IDEAL,
  WIFI,
  LORA
}
