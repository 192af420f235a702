package org.ringlet.sim.topology.format;

import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.input.InputFile;

/**
 * The words, strings and punctuation of GML and DOT. JGraphT's importers are not used, because they
 * cannot say on which line a node or an edge stands.
 */
final class Tokens {
  private enum Kind {
    WORD,
    STRING,
    PUNCTUATION,
    END
  }

  private static final String PUNCTUATION = "[]{};,=:";

  private final TextFile file;
  private final String text;
  private final boolean backslashEscapes;
  private int offset;
  private int line = 1;
  private int tokenLine;
  private Kind kind = Kind.END;
  private String token = "";

  Tokens(TextFile file, boolean backslashEscapes) {
    this.file = file;
    this.text = file.text();
    this.backslashEscapes = backslashEscapes;
    advance();
  }

  int line() {
    return tokenLine;
  }

  boolean atEnd() {
    return kind == Kind.END;
  }

  /** Whether this keyword or punctuation comes next. */
  boolean at(String expected) {
    return kind != Kind.STRING && token.equalsIgnoreCase(expected);
  }

  boolean skip(String expected) {
    boolean found = at(expected);
    if (found) {
      advance();
    }
    return found;
  }

  void expect(String expected) {
    if (!skip(expected)) {
      throw unexpected(Spelling.quote(expected));
    }
  }

  /** Takes a word or a string. */
  String value(String meaning) {
    if (kind != Kind.WORD && kind != Kind.STRING) {
      throw unexpected(meaning);
    }
    String value = token;
    advance();
    return value;
  }

  void checkDepth(int depth) {
    if (depth > InputFile.MAX_NESTING) {
      throw file.error(tokenLine, InputFile.TOO_DEEP);
    }
  }

  private BadInputException unexpected(String wanted) {
    return file.error(
        tokenLine,
        "expected "
            + wanted
            + ", not "
            + (atEnd() ? "the end of the file" : Spelling.quote(token)));
  }

  private void advance() {
    skipBlanksAndComments();
    tokenLine = line;
    int start = offset;
    if (offset == text.length()) {
      take(Kind.END, "", offset);
    } else if (text.charAt(offset) == '"') {
      quoted();
    } else if (text.charAt(offset) == '<') {
      bracketed();
    } else if (isEdgeAt(offset) || PUNCTUATION.indexOf(text.charAt(offset)) >= 0) {
      int end = start + (isEdgeAt(offset) ? 2 : 1);
      take(Kind.PUNCTUATION, text.substring(start, end), end);
    } else {
      int end = start + 1;
      while (end < text.length() && !endsWord(end)) {
        end++;
      }
      take(Kind.WORD, text.substring(start, end), end);
    }
  }

  private boolean endsWord(int at) {
    char c = text.charAt(at);
    return isBlank(c)
        || c == '"'
        || PUNCTUATION.indexOf(c) >= 0
        || isEdgeAt(at)
        || text.startsWith("//", at)
        || text.startsWith("/*", at);
  }

  private static boolean isBlank(char c) {
    return Character.isWhitespace(c) || c == '\u00a0';
  }

  private boolean isEdgeAt(int at) {
    return text.startsWith("--", at) || text.startsWith("->", at);
  }

  private void quoted() {
    int end = offset + 1;
    while (end < text.length() && text.charAt(end) != '"') {
      end += backslashEscapes && text.charAt(end) == '\\' ? 2 : 1;
    }
    if (end >= text.length()) {
      throw file.error(line, "a quote is not closed");
    }
    String content = text.substring(offset + 1, end);
    take(
        Kind.STRING,
        backslashEscapes ? content.replace("\\\"", "\"").replace("\\\n", "") : content,
        end + 1);
  }

  /** DOT's HTML strings. */
  private void bracketed() {
    int end = offset + 1;
    for (int open = 1; open > 0; end++) {
      if (end == text.length()) {
        throw file.error(line, "a < is not closed");
      }
      open += text.charAt(end) == '<' ? 1 : text.charAt(end) == '>' ? -1 : 0;
    }
    take(Kind.STRING, text.substring(offset + 1, end - 1), end);
  }

  private void skipBlanksAndComments() {
    while (offset < text.length()) {
      if (isBlank(text.charAt(offset))) {
        moveTo(offset + 1);
      } else if (text.charAt(offset) == '#' || text.startsWith("//", offset)) {
        int end = text.indexOf('\n', offset);
        moveTo(end < 0 ? text.length() : end);
      } else if (text.startsWith("/*", offset)) {
        int end = text.indexOf("*/", offset + 2);
        if (end < 0) {
          throw file.error(line, "a comment is not closed");
        }
        moveTo(end + 2);
      } else {
        return;
      }
    }
  }

  private void take(Kind nextKind, String nextToken, int end) {
    kind = nextKind;
    token = nextToken;
    moveTo(end);
  }

  private void moveTo(int end) {
    for (; offset < end; offset++) {
      line += text.charAt(offset) == '\n' ? 1 : 0;
    }
  }
}
