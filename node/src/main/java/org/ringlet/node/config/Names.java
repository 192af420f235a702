package org.ringlet.node.config;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.ringlet.node.api.Address;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/**
 * The names of a network's nodes, from every {@code names*.toml} in a folder. Nodes that are added
 * later come in a further file, so that no file ever changes.
 */
public final class Names {
  /** The most that a network can be provisioned with. */
  public static final int MAX_NODES = 4096;

  private static final String FILES = "names*.toml";
  private static final int MAX_CHARS = 32;

  /** Safe as a folder's name, a level of an MQTT topic and a word on a command line. */
  private static final Pattern NAME =
      Pattern.compile("[\\p{L}\\p{N}][\\p{L}\\p{M}\\p{N}_-]{0,%d}".formatted(MAX_CHARS - 1));

  public record Member(String name, Address address, boolean gateway) {}

  private final Map<Address, Member> members = new LinkedHashMap<>();

  private Names() {}

  public static Names read(Path directory) throws IOException {
    return read(NodeFolder.list(directory, FILES));
  }

  /** An order's files, and any others that the owner has put on the board, before or since. */
  public static Names read(NodeFolder folder) throws IOException {
    Map<Path, Path> byName = new TreeMap<>();
    for (Path directory : List.of(folder.directory(), folder.contents())) {
      NodeFolder.list(directory, FILES).forEach(file -> byName.put(file.getFileName(), file));
    }
    return read(byName.values());
  }

  private static Names read(Collection<Path> files) {
    Names names = new Names();
    for (Path file : files) {
      for (TomlSection node :
          NodeFolder.readVersioned(file).allowOnly("format", "node").sections("node")) {
        node.allowOnly("name", "address", "gateway");
        Member member = member(node);
        names.members.put(member.address, member);
      }
    }
    return names;
  }

  /** Reads the keys that a {@code node.toml} and an entry of a names file have in common. */
  static Member member(TomlSection node) {
    TomlValue name = node.get("name");
    TomlValue address = node.get("address");
    return new Member(
        name.blame(() -> requireName(name.text())),
        address.blame(() -> Address.parse(Spelling.printable(address.text().strip()))),
        node.find("gateway").map(TomlValue::flag).orElse(false));
  }

  /** Returns the name with its accents composed, or throws {@link IllegalArgumentException}. */
  public static String requireName(String typed) {
    String name = Spelling.composed(typed);
    if (!NAME.matcher(name).matches()) {
      throw new IllegalArgumentException(
          Spelling.quote(name)
              + " cannot be a name: use up to 32 letters, digits, hyphens and underscores,"
              + " starting with a letter or digit");
    }
    return name;
  }

  /** The text with hyphens for all that a name cannot have, and cut to a name's length. */
  public static String nearestName(String text) {
    String name =
        Spelling.composed(text)
            .replaceAll("^[^\\p{L}\\p{N}]+|[^\\p{L}\\p{M}\\p{N}_-]+$", "")
            .replaceAll("-*[^\\p{L}\\p{M}\\p{N}_-]+-*", "-");
    return name.substring(
        0, name.offsetByCodePoints(0, Math.min(MAX_CHARS, name.codePointCount(0, name.length()))));
  }

  /**
   * The nearest name, or an {@link IllegalArgumentException} if there is none or it is taken.
   *
   * @param taken starts empty, and is filled by the calls for one network
   */
  public static String claimNearestName(String text, Map<String, String> taken) {
    String name = nearestName(text);
    if (name.isEmpty()) {
      throw new IllegalArgumentException(
          "the name " + Spelling.quote(text) + " needs a letter or a digit");
    }
    String other = taken.putIfAbsent(name.toLowerCase(Locale.ROOT), text);
    if (other != null) {
      throw new IllegalArgumentException(
          "%s and %s would both be called %s; rename one"
              .formatted(Spelling.quote(other), Spelling.quote(text), name));
    }
    return name;
  }

  public static String text(Collection<Member> members) {
    StringBuilder text = new StringBuilder("# Names to show for addresses.\nformat = 1\n");
    for (Member member : members) {
      text.append("\n[[node]]\nname = \"%s\"\n".formatted(member.name))
          .append("address = \"%s\"\n".formatted(member.address))
          .append(member.gateway ? "gateway = true\n" : "");
    }
    return text.toString();
  }

  public List<Member> members() {
    return List.copyOf(members.values());
  }

  public Optional<String> of(Address address) {
    return Optional.ofNullable(members.get(address)).map(Member::name);
  }

  /** In any letter case. Where two files give a name, the one that sorts later has it. */
  public Optional<Member> named(String typed) {
    String name = Spelling.composed(typed);
    return members.values().stream()
        .filter(member -> member.name.equalsIgnoreCase(name))
        .reduce((earlier, later) -> later);
  }

  /** The node that a user means by a name or an address. */
  public Address resolve(String word) {
    Optional<Member> member = named(word);
    try {
      return member.isPresent() ? member.get().address : Address.parse(word);
    } catch (IllegalArgumentException noAddress) {
      List<String> known = members.values().stream().map(Member::name).toList();
      throw new BadInputException(
          Spelling.unknown("node", word, known)
              + " (an address of 8 hexadecimal digits works too)");
    }
  }
}
