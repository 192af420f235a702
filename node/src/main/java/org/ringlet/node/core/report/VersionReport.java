package org.ringlet.node.core.report;

import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The release that a node runs, such as {@code 0.2.1} or {@code 0.3.0-rc1}. It travels in {@link
 * Report#extensions}, in three bytes unless it has a suffix.
 */
public record VersionReport(int major, int minor, int patch, String suffix) {
  public static final int EXTENSION = 5;

  private static final int MAX_SUFFIX_CHARS = 24;
  private static final Pattern SUFFIX = Pattern.compile("[\\w.+~-]{0," + MAX_SUFFIX_CHARS + "}");
  private static final Pattern TEXT =
      Pattern.compile("(\\d{1,9})\\.(\\d{1,9})\\.(\\d{1,9})(" + SUFFIX + ")");

  /** As long on the air as a release's, so that a simulation runs alike with and without jars. */
  private static final VersionReport UNKNOWN = new VersionReport(0, 0, 0, "");

  /** That of the jar from which this class was loaded, which after an update is the new one. */
  static final VersionReport RUNNING =
      parse(String.valueOf(VersionReport.class.getPackage().getImplementationVersion()));

  public static VersionReport parse(String text) {
    Matcher parts = TEXT.matcher(text);
    return parts.matches()
        ? new VersionReport(
            Integer.parseInt(parts.group(1)),
            Integer.parseInt(parts.group(2)),
            Integer.parseInt(parts.group(3)),
            parts.group(4))
        : UNKNOWN;
  }

  /** Empty if the report has none that can be read, or the node does not know its own. */
  public static Optional<VersionReport> of(Report report) {
    try {
      return Optional.ofNullable(report.extensions().get(EXTENSION))
          .map(WireReader::new)
          .map(
              in ->
                  new VersionReport(
                      in.varint(),
                      in.varint(),
                      in.varint(),
                      new String(in.rest(), StandardCharsets.US_ASCII)))
          .filter(version -> SUFFIX.matcher(version.suffix).matches() && !version.equals(UNKNOWN));
    } catch (MalformedException e) {
      return Optional.empty();
    }
  }

  public byte[] toBytes() {
    return new WireWriter()
        .varint(major)
        .varint(minor)
        .varint(patch)
        .bytes(suffix.getBytes(StandardCharsets.US_ASCII))
        .toBytes();
  }

  public String text() {
    return major + "." + minor + "." + patch + suffix;
  }
}
