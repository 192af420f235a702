package org.ringlet.node.copy;

import java.io.IOException;

/** A failure whose cause the other end may be told. */
final class Refusal extends IOException {
  private static final long serialVersionUID = 1;

  private final Verdict.Cause reason;
  private final long figure;

  Refusal(Verdict.Cause reason) {
    this(reason, 0);
  }

  Refusal(Verdict.Cause reason, long figure) {
    super(new Verdict(reason, figure).text());
    this.reason = reason;
    this.figure = figure;
  }

  Verdict verdict() {
    return new Verdict(reason, figure);
  }
}
