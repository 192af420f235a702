package org.ringlet.sim.scenario;

import java.util.Locale;

/** A simulated medium. */
public enum RadioKind {
  IDEAL,
  WIFI,
  LORA;

  /** Its name in files. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
