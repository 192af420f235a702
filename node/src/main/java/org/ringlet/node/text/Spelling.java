package org.ringlet.node.text;

import static java.util.stream.Collectors.joining;

import java.text.Normalizer;
import java.util.Collection;
import java.util.Locale;
import java.util.Optional;

/** Words for messages about names that people mistype. */
public final class Spelling {
  private static final int MAX_QUOTED_CHARS = 60;
  private static final int MAX_LISTED = 16;

  private Spelling() {}

  /** The form in which keys and choices are compared: letter case and separators do not count. */
  public static String fold(String word) {
    return word.strip().toLowerCase(Locale.ROOT).replace('-', '_').replace(' ', '_');
  }

  /**
   * The form in which names are kept: keyboards and file systems differ in how they send accents.
   */
  public static String composed(String name) {
    return Normalizer.normalize(name, Normalizer.Form.NFC);
  }

  /** A user's text, made short and harmless to a terminal. */
  public static String quote(String text) {
    boolean isLong = text.length() > MAX_QUOTED_CHARS;
    return '"' + printable(isLong ? text.substring(0, MAX_QUOTED_CHARS) + "..." : text) + '"';
  }

  public static String printable(String text) {
    return text.replaceAll("\\p{Cc}", " ");
  }

  /** For example: unknown key "sead"; did you mean "seed"? */
  public static String unknown(String noun, String word, Collection<String> valid) {
    String start = "unknown " + noun + " " + quote(word);
    Optional<String> nearest = nearest(word, valid);
    if (nearest.isPresent()) {
      return start + "; did you mean " + quote(nearest.get()) + "?";
    }
    String listed = valid.stream().limit(MAX_LISTED).collect(joining(", "));
    return valid.isEmpty()
        ? start
        : start + "; expected one of " + listed + (valid.size() > MAX_LISTED ? ", ..." : "");
  }

  /** What a word may be a slip for. */
  public static Optional<String> nearest(String word, Collection<String> valid) {
    String typed = fold(word);
    String best = null;
    int fewestEdits = Math.max(1, (typed.length() + 1) / 3) + 1;
    for (String candidate : valid) {
      String folded = fold(candidate);
      int edits = Math.abs(folded.length() - typed.length());
      if (edits > 0 && typed.length() > 2 && folded.startsWith(typed)) {
        edits = 1;
      } else if (edits < fewestEdits) {
        edits = edits(typed, folded);
      }
      if (edits < fewestEdits) {
        fewestEdits = edits;
        best = candidate;
      }
    }
    return Optional.ofNullable(best);
  }

  /** Insertions, deletions, replacements and swaps of neighbouring letters. */
  private static int edits(String a, String b) {
    int[][] cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int replace = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(replace, 1 + Math.min(cost[i - 1][j], cost[i][j - 1]));
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length()][b.length()];
  }

  /** Such as "1 node" and "2 nodes". */
  public static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }
}
