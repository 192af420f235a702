package org.ringlet.node.doctor;

/** The result of one check. The detail of a failure says how to mend it. */
record Finding(Verdict verdict, String check, String detail) {
  enum Verdict {
    OK,
    SKIPPED,
    FAILED
  }

  static Finding ok(String check, String detail) {
    return new Finding(Verdict.OK, check, detail);
  }

  static Finding skipped(String check, String reason) {
    return new Finding(Verdict.SKIPPED, check, reason);
  }

  static Finding failed(String check, String detail) {
    return new Finding(Verdict.FAILED, check, detail);
  }
}
