package org.ringlet.node.provision;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.ringlet.node.api.Address;
import org.ringlet.node.config.KeyFile;
import org.ringlet.node.config.Names;
import org.ringlet.node.config.Names.Member;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.RadioTables;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/**
 * The folder in which a network is kept: its own file, its keys, the list of all nodes, and a
 * folder for each.
 */
final class Network {
  private static final int MAX_NODES = 4096;
  private static final String FILE = "network.toml";
  private static final String NAMES = "names.toml";

  /** Below the ports that Linux hands out by itself. */
  private static final int DESK_PORTS_FROM = 20_000;

  private static final int DESK_RANGES = 190;

  private final Path directory;
  private final RandomGenerator entropy;
  private final boolean exists;
  private final String name;
  private final int firstDeskPort;
  private final Optional<TomlSection> defaults;
  private final List<Member> members;
  private final KeyFile keys;

  /** Writes nothing. A new network is named after its folder, unless it is given a name. */
  Network(Path directory, Optional<String> wanted, RandomGenerator entropy) throws IOException {
    this.directory = directory;
    this.entropy = entropy;
    if (Files.exists(directory) && !Files.isDirectory(directory)) {
      throw new BadInputException(directory.toString(), 0, "is a file, not a folder");
    }
    exists = Files.exists(directory.resolve(FILE));
    members = new ArrayList<>(Names.read(directory).members());
    Path keyFile = directory.resolve(NodeFolder.KEYS);
    if (exists) {
      TomlSection toml =
          NodeFolder.readVersioned(directory.resolve(FILE))
              .allowOnly("format", "network", "first_desk_port", "defaults");
      TomlValue stored = toml.get("network");
      name = stored.blame(() -> Names.requireName(stored.text()));
      if (!wanted.map(Spelling::composed).orElse(name).equals(name)) {
        throw stored.error("this network is already called " + name);
      }
      firstDeskPort = toml.get("first_desk_port").integer(1, 0xffff - RadioPlan.DESK_PORTS);
      defaults = toml.find("defaults").map(TomlValue::section);
      keys = KeyFile.read(keyFile);
    } else {
      if (!members.isEmpty() || Files.exists(directory.resolve(NodeFolder.CONFIG))) {
        throw new BadInputException(
            directory.toString(), 0, "holds nodes but no " + FILE + "; give the network's folder");
      }
      name = wanted.map(Network::checked).orElseGet(() -> nameOf(directory));
      firstDeskPort = DESK_PORTS_FROM + RadioPlan.DESK_PORTS * entropy.nextInt(DESK_RANGES);
      defaults = Optional.empty();
      keys =
          Files.exists(keyFile)
              ? KeyFile.read(keyFile)
              : new KeyFile(List.of(KeyFile.Entry.random(0, entropy)));
    }
  }

  private static String nameOf(Path directory) {
    String folder = String.valueOf(directory.toAbsolutePath().normalize().getFileName());
    String plain = folder.replaceAll("[^A-Za-z0-9_-]+", "-").replaceAll("^[_-]+", "");
    return plain.isEmpty() ? "ringlet" : plain.substring(0, Math.min(plain.length(), 32));
  }

  static String checked(String name) {
    try {
      return Names.requireName(name);
    } catch (IllegalArgumentException wrong) {
      throw new BadInputException(String.valueOf(wrong.getMessage()));
    }
  }

  String name() {
    return name;
  }

  List<Member> members() {
    return List.copyOf(members);
  }

  /**
   * Adds the nodes that are not there yet, and returns them. All is checked before anything is
   * written, and no file of another node changes.
   *
   * @param wanted whether each name is a gateway's
   */
  List<Member> add(Map<String, Boolean> wanted, RadioPlan radios) throws IOException {
    radios.complete(defaults);
    int before = members.size();
    wanted.forEach(this::enrol);
    List<Member> added = List.copyOf(members.subList(before, members.size()));
    if (added.isEmpty()) {
      return added;
    }
    if (radios.isDesk() && members.size() > RadioPlan.DESK_PORTS) {
      throw new BadInputException(
          "a desk test has at most " + RadioPlan.DESK_PORTS + " nodes; choose another --radio");
    }
    check(radios.tables(firstDeskPort, before));

    PrivateFiles.createDirectory(directory);
    if (!exists) {
      PrivateFiles.writeSecret(directory.resolve(NodeFolder.KEYS), keys.text());
      PrivateFiles.writePlain(directory.resolve(FILE), text(radios));
    }
    String everyone = Names.text(members);
    for (int slot = before; slot < members.size(); slot++) {
      Member node = members.get(slot);
      Path folder = directory.resolve(node.name());
      PrivateFiles.createDirectory(folder);
      PrivateFiles.writeSecret(folder.resolve(NodeFolder.KEYS), keys.text());
      PrivateFiles.writePlain(folder.resolve(NAMES), everyone);
      PrivateFiles.writePlain(
          folder.resolve(NodeFolder.CONFIG),
          NodeTemplate.text(name, node, radios.tables(firstDeskPort, slot)));
    }
    PrivateFiles.writePlain(directory.resolve(NAMES), everyone);
    for (Member earlier : members.subList(0, before)) {
      Path folder = directory.resolve(earlier.name());
      if (earlier.gateway() && Files.isDirectory(folder)) {
        PrivateFiles.writePlain(folder.resolve(laterNames(added)), Names.text(added));
      }
    }
    return added;
  }

  /** The file in which the earlier gateways get the names of these nodes. */
  static String laterNames(List<Member> added) {
    return "names-" + added.get(0).name() + ".toml";
  }

  private void enrol(String node, boolean gateway) {
    for (Member known : members) {
      if (known.name().equalsIgnoreCase(node)) {
        if (known.gateway() != gateway || !known.name().equals(node)) {
          throw new BadInputException(
              "there is already a %s called %s"
                  .formatted(known.gateway() ? "gateway" : "node", Spelling.quote(known.name())));
        }
        return;
      }
    }
    if (members.size() >= MAX_NODES) {
      throw new BadInputException("a network has at most " + MAX_NODES + " nodes");
    }
    Path folder = directory.resolve(node);
    // An unlisted node may be on a board already, so it is never overwritten.
    if (Files.exists(folder.resolve(NodeFolder.CONFIG)) || Files.isRegularFile(folder)) {
      throw new BadInputException(
          folder.toString(), 0, "is in the way, and " + NAMES + " does not list it; move it away");
    }
    members.add(new Member(node, unused(gateway), gateway));
  }

  private Address unused(boolean gateway) {
    while (true) {
      Address address = Address.random(entropy, gateway);
      if (members.stream().noneMatch(member -> member.address().equals(address))) {
        return address;
      }
    }
  }

  /** By the very reader that the node will use. The lines are ours, so they are not cited. */
  private void check(String radioTables) {
    try {
      RadioTables.read(
          TomlSection.parse(TextFile.of("", radioTables)), new NodeFolder(directory.resolve(FILE)));
    } catch (BadInputException wrong) {
      throw new BadInputException(
          String.valueOf(wrong.getMessage()).replaceFirst("^(, line \\d+)?: [^:]*: ", ""));
    }
  }

  private String text(RadioPlan radios) {
    return """
        # Kept by 'ringlet provision'. Back this folder up, and keep it private.
        format = 1
        network = "%s"
        first_desk_port = %s

        # The radios of nodes that are added without radio flags.
        [defaults]
        %s"""
        .formatted(name, firstDeskPort, radios.defaults());
  }

  /** The nodes whose folders are not here, as when one was moved to its card. */
  List<Member> absent() {
    return members.stream()
        .filter(node -> !Files.isDirectory(directory.resolve(node.name())))
        .toList();
  }

  /** Takes the keys one phase on, here and in every node's folder. Returns the next phase. */
  Rotation rotate(Rotation phase) throws IOException {
    if (!exists) {
      throw new BadInputException(directory.toString(), 0, "holds no network");
    }
    KeyFile next = phase.apply(keys, entropy);
    for (Member node : members) {
      Path folder = directory.resolve(node.name());
      if (Files.isDirectory(folder)) {
        PrivateFiles.writeSecret(folder.resolve(NodeFolder.KEYS), next.text());
      }
    }
    PrivateFiles.writeSecret(directory.resolve(NodeFolder.KEYS), next.text());
    return Rotation.dueAfter(next);
  }
}
