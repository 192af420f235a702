package org.ringlet.node.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TextFile;

/**
 * A file of secrets: a header, and then lines of a few words. It is not TOML, because a TOML
 * parser's errors quote the text, and no message may show a secret.
 */
public record SecretFile(TextFile file, List<Line> lines) {
  private static final int MAX_BYTES = 1 << 18;

  /** One line, in lower case and without its comment. */
  public record Line(TextFile file, int number, List<String> words) {
    public BadInputException error(String cause) {
      return file.error(number, cause);
    }

    private String word(int place, String pattern, String expected) {
      if (place >= words.size() || !words.get(place).matches(pattern)) {
        throw error("expected " + expected + "; this file is not to be edited");
      }
      return words.get(place);
    }

    public byte[] bytes(int place, int count) {
      return HexFormat.of()
          .parseHex(word(place, "[0-9a-f]{" + 2 * count + "}", 2 * count + " hexadecimal digits"));
    }

    public int number(int place) {
      return Integer.parseInt(word(place, "[0-9]{1,9}", "a number"));
    }

    public int address(int place) {
      return Integer.parseUnsignedInt(word(place, "(?!0{8})[0-9a-f]{8}", "an address"), 16);
    }

    /** An id, and then the secret. */
    public NetworkKey key(int place) {
      int id = Integer.parseInt(word(place, "[0-7]", "an id from 0 to 7"));
      return new NetworkKey(id, bytes(place + 1, NetworkKey.BYTES));
    }

    @Override
    public String toString() {
      return "line " + number;
    }
  }

  public static SecretFile read(Path path, String header) {
    TextFile file = TextFile.read(path, MAX_BYTES);
    List<Line> lines = new ArrayList<>();
    int number = 0;
    for (String raw : file.text().lines().toList()) {
      String line = raw.replaceFirst("#.*", "").strip().toLowerCase(Locale.ROOT);
      number++;
      if (!line.isEmpty()) {
        lines.add(new Line(file, number, List.of(line.split("\\h+"))));
      }
    }
    if (!lines.isEmpty() && !String.join(" ", lines.get(0).words).equals(header)) {
      throw lines.get(0).error("in this release, the file starts with \"" + header + "\"");
    }
    return new SecretFile(file, lines.subList(Math.min(1, lines.size()), lines.size()));
  }

  /** Refuses a file to which anyone but its owner has access. */
  static void requirePrivate(Path path) throws IOException {
    if (!PosixFilePermissions.toString(Files.getPosixFilePermissions(path)).endsWith("------")) {
      throw new BadInputException(
          path.toString(), 0, "other users have access to this secret; run: chmod 600 " + path);
    }
  }

  /** The lines that start with a word. */
  public Stream<Line> all(String first) {
    return lines.stream().filter(line -> line.words.get(0).equals(first));
  }

  public Line one(String first) {
    return all(first)
        .findFirst()
        .orElseThrow(() -> file.error(0, "has no line \"" + first + "\"; it is damaged"));
  }

  public List<Integer> addresses(String first) {
    return all(first).map(line -> line.address(1)).toList();
  }

  @Override
  public String toString() {
    return "a file of secrets";
  }

  /** Writes such a file. */
  public static final class Builder {
    private final StringBuilder text = new StringBuilder();

    public Builder(String header, String comment) {
      text.append(header).append("\n# ").append(comment).append('\n');
    }

    public Builder line(String first, Object rest) {
      text.append(first).append(' ').append(rest).append('\n');
      return this;
    }

    public Builder bytes(String first, byte[] bytes) {
      return line(first, HexFormat.of().formatHex(bytes));
    }

    public Builder addresses(String first, Collection<Integer> addresses) {
      addresses.stream().map(Address::new).sorted().forEach(address -> line(first, address));
      return this;
    }

    public Builder keys(String first, List<NetworkKey> keys) {
      keys.forEach(key -> bytes(first + " " + key.id(), key.secret()));
      return this;
    }

    public String text() {
      return text.toString();
    }
  }
}
