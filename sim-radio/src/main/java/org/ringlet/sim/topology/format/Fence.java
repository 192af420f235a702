package org.ringlet.sim.topology.format;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.node.text.TextFile;

/** The Markdown code fence that comes along when a topology is copied from a page or a chat. */
final class Fence {
  private static final String MARK = "^\\h*+(?:`{3,}+|~{3,}+)\\h*+";
  private static final Pattern OPENING = Pattern.compile("(?m)" + MARK + "\\w*+\\h*+\\n");
  private static final Pattern CLOSING = Pattern.compile("(?m)" + MARK + "$");
  private static final Pattern JSON = Pattern.compile("\\s*+[{\\[]");

  private Fence() {}

  /** What the fence holds, on its own line numbers; or the file itself, if it has no fence. */
  static TextFile strip(TextFile file, Listing listing) {
    String text = file.text();
    Matcher opening = OPENING.matcher(text).region(0, Topologies.sniffed(text).length());
    if (!opening.find()) {
      return file;
    }
    boolean textBefore = !text.substring(0, opening.start()).isBlank();
    // Below other text, such a line may as well be a table's ruling or part of a quoted cell.
    if (textBefore && !JSON.matcher(text).region(opening.end(), text.length()).lookingAt()) {
      return file;
    }
    int line = file.lineAt(opening.start());
    Matcher closing = CLOSING.matcher(text);
    if (!closing.find(opening.end())) {
      throw file.error(line, "this Markdown code fence is never closed; is the file complete?");
    }
    if (textBefore || !text.substring(closing.end()).isBlank()) {
      listing.warn(line, "only what is inside this Markdown code fence is read");
    }
    String inside = text.substring(opening.end(), closing.start());
    return new TextFile(file.name(), "\n".repeat(line) + inside, file.legacyEncoding());
  }
}
