package org.ringlet.gateway.store;

import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * RFC 4180, for spreadsheets: text that they would take for a formula gets a leading apostrophe.
 */
public final class Csv {
  private static final Pattern FORMULA = Pattern.compile("\\s*[=+@-]|[\\t\\r]");

  private final Writer out;

  public Csv(Writer out, String... header) throws IOException {
    this.out = out;
    // Without this mark Excel takes UTF-8 for a legacy code page.
    out.write('\uFEFF');
    out.write(String.join(",", header) + "\r\n");
  }

  public void row(@Nullable Object... cells) throws IOException {
    StringJoiner line = new StringJoiner(",", "", "\r\n");
    for (Object cell : cells) {
      line.add(
          cell instanceof String text
              ? quoted(text)
              : cell instanceof Double number
                  ? BigDecimal.valueOf(number).stripTrailingZeros().toPlainString()
                  : Objects.toString(cell, ""));
    }
    out.write(line.toString());
  }

  /** Always in quotes, since a spreadsheet may be set to split at semicolons. */
  private static String quoted(String text) {
    return (FORMULA.matcher(text).lookingAt() ? "\"'" : "\"") + text.replace("\"", "\"\"") + "\"";
  }
}
