package org.ringlet.sim.explore;

import java.util.Locale;

/** A guarantee that a run has broken. */
public final class Violation extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String guarantee;

  Violation(String guarantee, long nowUs, String evidence) {
    super(
        String.format(Locale.ROOT, "%s: at %.6f s, %s", guarantee, (double) nowUs / 1e6, evidence));
    this.guarantee = guarantee;
  }

  /** Two violations with the same name count as one failure while a scenario is shrunk. */
  public String guarantee() {
    return guarantee;
  }
}
