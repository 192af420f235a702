package org.ringlet.node.doctor;

import java.util.Locale;
import org.ringlet.node.text.Spelling;

/** The result of one check. The detail of a failure says how to mend it. */
record Finding(Verdict verdict, String check, String detail) {
  enum Verdict {
    OK,
    SKIPPED,
    /** The node works, but its owner should act. */
    WARNING,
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

  static Finding warning(String check, String detail) {
    return new Finding(Verdict.WARNING, check, detail);
  }

  String line() {
    String word = verdict.name();
    return "%-8s %s"
        .formatted(
            verdict == Verdict.FAILED ? word : word.toLowerCase(Locale.ROOT),
            Spelling.printable(check + ": " + detail));
  }
}
