package org.ringlet.node.core.report;

import java.util.Optional;

/**
 * Marks a report as a leaf's. It travels in {@link Report#extensions}.
 *
 * @param sleeps the leaf is about to power off, for {@link Report#nextWithinS}
 */
public record LeafReport(boolean sleeps) {
  public static final int EXTENSION = 2;

  private static final int SLEEPS = 1;

  /** Empty for a relay's report. */
  public static Optional<LeafReport> of(Report report) {
    return Optional.ofNullable(report.extensions().get(EXTENSION))
        .map(bytes -> new LeafReport(bytes.length > 0 && (bytes[0] & SLEEPS) != 0));
  }

  public byte[] toBytes() {
    return new byte[] {(byte) (sleeps ? SLEEPS : 0)};
  }
}
