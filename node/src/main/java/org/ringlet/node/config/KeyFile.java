package org.ringlet.node.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.text.BadInputException;

/** A network's link keys, of which the first seals. */
public record KeyFile(List<Entry> entries) {
  private static final String HEADER = "ringlet-keys 1";
  private static final Pattern LINE = Pattern.compile("([0-7])\\h+([0-9a-f]{64})");

  /** One key, with its secret in hexadecimal. */
  public record Entry(int id, String secret) {
    public static Entry random(int id, RandomGenerator entropy) {
      byte[] secret = new byte[NetworkKey.BYTES];
      entropy.nextBytes(secret);
      return new Entry(id, HexFormat.of().formatHex(secret));
    }

    public static Entry of(NetworkKey key) {
      return new Entry(key.id(), HexFormat.of().formatHex(key.secret()));
    }

    @Override
    public String toString() {
      return "key " + id;
    }
  }

  public KeyFile {
    entries = List.copyOf(entries);
  }

  /** Reads the keys of a node, and refuses them if anyone but the file's owner has access. */
  public static KeyFile readPrivate(Path path) throws IOException {
    if (Files.notExists(path)) {
      throw new BadInputException(
          path.toString(), 0, "no such file; there is no default key, so run 'ringlet provision'");
    }
    KeyFile keys = read(path);
    SecretFile.requirePrivate(path);
    return keys;
  }

  public static KeyFile read(Path path) {
    SecretFile file = SecretFile.read(path, HEADER);
    List<Entry> entries = new ArrayList<>();
    for (SecretFile.Line line : file.lines()) {
      Matcher key = LINE.matcher(String.join(" ", line.words()));
      if (!key.matches()) {
        throw line.error("expected an id from 0 to 7, a space and 64 hexadecimal digits");
      }
      Entry entry = new Entry(Integer.parseInt(key.group(1)), key.group(2));
      if (entries.stream().anyMatch(other -> other.id == entry.id)) {
        throw line.error("two keys have the id " + entry.id);
      }
      entries.add(entry);
    }
    if (entries.isEmpty()) {
      throw file.file().error(0, "holds no key; 'ringlet provision' makes one");
    }
    return new KeyFile(entries);
  }

  public List<NetworkKey> keys() {
    return entries.stream()
        .map(entry -> new NetworkKey(entry.id, HexFormat.of().parseHex(entry.secret)))
        .toList();
  }

  public String text() {
    StringBuilder text = new StringBuilder(HEADER);
    text.append(
        "\n# Secret: whoever holds a key can join the mesh, and read what is not sealed.\n");
    text.append("# A node sends with the first key, and accepts all of them.\n");
    entries.forEach(entry -> text.append(entry.id).append(' ').append(entry.secret).append('\n'));
    return text.toString();
  }
}
