package org.ringlet.node.provision;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.random.RandomGenerator;
import org.ringlet.node.api.Address;
import org.ringlet.node.config.IdentityFile;
import org.ringlet.node.config.KeyFile;
import org.ringlet.node.config.Names;
import org.ringlet.node.config.Names.Member;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.RadioTables;
import org.ringlet.node.core.order.Revocation;
import org.ringlet.node.core.trust.Identity;
import org.ringlet.node.owner.Owner;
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
  static final String FILE = "network.toml";
  static final String NAMES = "names.toml";

  /** Below the ports that Linux hands out by itself. */
  private static final int DESK_PORTS_FROM = 20_000;

  private static final int DESK_RANGES = 190;

  private final Path directory;
  private final RandomGenerator entropy;
  private final boolean exists;
  private final String name;
  private int firstDeskPort;
  private final Optional<TomlSection> defaults;
  private final List<Member> members;
  private final KeyFile keys;
  private final UnfinishedRun unfinished;

  /** Empty for a network from before identities, until it is upgraded. */
  private Optional<Owner> owner;

  /** Writes nothing. A new network is named after its folder, unless it is given a name. */
  Network(Path directory, Optional<String> wanted, RandomGenerator entropy) throws IOException {
    this.directory = directory;
    this.entropy = entropy;
    if (Files.exists(directory) && !Files.isDirectory(directory)) {
      throw new BadInputException(directory.toString(), 0, "is a file, not a folder");
    }
    members = new ArrayList<>(Names.read(directory).members());
    unfinished = new UnfinishedRun(directory, members);
    // An interrupted first run starts over, since its owner's file names gateways that are lost.
    exists = Files.exists(directory.resolve(FILE)) && !(members.isEmpty() && unfinished.leftAny());
    owner = OwnerFile.read(directory);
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

  /** Every desk node lists all of the ports, so they are settled with the first. */
  void useDeskPortsFrom(int port) {
    if (port < 1 || port > 0xffff - RadioPlan.DESK_PORTS) {
      throw new BadInputException(
          "--desk-port is a number from 1 to " + (0xffff - RadioPlan.DESK_PORTS) + ", not " + port);
    }
    if (exists && port != firstDeskPort) {
      throw new BadInputException("this network's desk ports already start at " + firstDeskPort);
    }
    firstDeskPort = port;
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
  List<Member> add(Map<String, Boolean> wanted, RadioPlan radios, NodeTemplate template)
      throws IOException {
    requireOwnerNotLost();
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
    template.check(gatewaysAmong(added), radios.isDesk());

    PrivateFiles.createDirectory(directory);
    unfinished.begin(added);
    if (!exists) {
      PrivateFiles.writeSecret(directory.resolve(NodeFolder.KEYS), keys.text());
      createOwner(List.of());
      PrivateFiles.writePlain(directory.resolve(FILE), text(radios));
    }
    Optional<BiFunction<Integer, Boolean, Identity>> issuer = owner.map(Owner::issuer);
    String everyone = Names.text(members);
    for (int slot = before; slot < members.size(); slot++) {
      Member node = members.get(slot);
      Path folder = directory.resolve(node.name());
      PrivateFiles.createDirectory(folder);
      PrivateFiles.writeSecret(folder.resolve(NodeFolder.KEYS), keys.text());
      if (issuer.isPresent()) {
        writeIdentity(issuer.get(), node);
      }
      PrivateFiles.writePlain(folder.resolve(NAMES), everyone);
      NodeTemplate.Turn turn =
          new NodeTemplate.Turn(
              gatewaysAmong(members.subList(0, slot)),
              gatewaysAmong(members.subList(before, slot)));
      PrivateFiles.writePlain(
          folder.resolve(NodeFolder.CONFIG),
          template.text(name, node, radios.tables(firstDeskPort, slot), radios.isDesk(), turn));
    }
    PrivateFiles.writePlain(directory.resolve(NAMES), everyone);
    for (Member earlier : members.subList(0, before)) {
      Path folder = directory.resolve(earlier.name());
      if (earlier.gateway() && Files.isDirectory(folder)) {
        PrivateFiles.writePlain(folder.resolve(laterNames(added)), Names.text(added));
      }
    }
    unfinished.finish();
    return added;
  }

  static int gatewaysAmong(List<Member> nodes) {
    return (int) nodes.stream().filter(Member::gateway).count();
  }

  private void createOwner(List<Member> unprotected) throws IOException {
    List<Member> gateways = members.stream().filter(Member::gateway).toList();
    Owner created = Owner.create(entropy, addressesOf(gateways), addressesOf(unprotected));
    OwnerFile.write(directory, created);
    owner = Optional.of(created);
  }

  static List<Integer> addressesOf(List<Member> nodes) {
    return nodes.stream().map(node -> node.address().value()).toList();
  }

  private void writeIdentity(BiFunction<Integer, Boolean, Identity> issuer, Member node)
      throws IOException {
    PrivateFiles.writeSecret(
        directory.resolve(node.name()).resolve(NodeFolder.IDENTITY),
        IdentityFile.text(issuer.apply(node.address().value(), node.gateway()), node.gateway()));
  }

  boolean hasOwner() {
    return owner.isPresent();
  }

  private boolean isRevoked(Address address) {
    return owner.filter(known -> known.revoked().contains(address.value())).isPresent();
  }

  /** A new owner's key, or a node without an identity, would be refused by all the others. */
  private void requireOwnerNotLost() {
    for (Member node : owner.isPresent() ? List.<Member>of() : members) {
      if (Files.exists(directory.resolve(node.name()).resolve(NodeFolder.IDENTITY))) {
        throw new BadInputException(
            directory.resolve(OwnerFile.NAME).toString(),
            0,
            "is missing, though " + node.name() + " has an identity; restore it from a backup");
      }
    }
  }

  private void requireExisting() {
    if (!exists) {
      throw new BadInputException(directory.toString(), 0, "holds no network");
    }
  }

  /**
   * Gives the network an owner if it has none, and an identity to each node that lacks one. A node
   * whose folder was moved away gets a folder with only that. Returns those nodes.
   */
  List<Member> upgrade() throws IOException {
    requireExisting();
    requireOwnerNotLost();
    if (owner.isEmpty()) {
      // Gateways are upgraded first, so nothing unprotected is ever taken in their names.
      createOwner(members.stream().filter(node -> !node.gateway()).toList());
    }
    BiFunction<Integer, Boolean, Identity> issuer = owner.orElseThrow().issuer();
    List<Member> upgraded = new ArrayList<>();
    for (Member node : remaining()) {
      Path folder = directory.resolve(node.name());
      if (Files.notExists(folder.resolve(NodeFolder.IDENTITY))) {
        PrivateFiles.createDirectory(folder);
        writeIdentity(issuer, node);
        upgraded.add(node);
      }
    }
    return upgraded;
  }

  List<Member> remaining() {
    return members.stream().filter(node -> !isRevoked(node.address())).toList();
  }

  Owner requireOwner() {
    requireExisting();
    return owner.orElseThrow(
        () ->
            new BadInputException(
                directory.toString(),
                0,
                "has no "
                    + OwnerFile.NAME
                    + "; run 'ringlet provision --upgrade' on it first, and bring each board its identity"));
  }

  /** The members that have these names or addresses, each once. */
  List<Member> resolve(List<String> typed) throws IOException {
    Names names = Names.read(directory);
    return typed.stream()
        .map(names::resolve)
        .distinct()
        .map(
            address ->
                members.stream()
                    .filter(member -> member.address().equals(address))
                    .findFirst()
                    .orElseThrow(
                        () ->
                            new BadInputException(
                                "no node of this network has the address " + address)))
        .toList();
  }

  /**
   * Writes an order that shuts these nodes out, and returns its number. The nodes' folders stay as
   * they are: a board that is flashed from one fetches the new key from its neighbours.
   */
  int revoke(List<String> typed, boolean again, Path out) throws IOException {
    Owner before = requireOwner();
    Set<Integer> stolen = Set.copyOf(addressesOf(resolve(typed)));
    if (!again && before.revoked().containsAll(stolen)) {
      throw new BadInputException(
          "order %d has revoked %s already; apply that, or give --again if its file is lost"
              .formatted(before.order(), String.join(", ", typed)));
    }
    if (remaining().stream()
        .noneMatch(node -> node.gateway() && !stolen.contains(node.address().value()))) {
      throw new BadInputException(
          "no gateway would remain to apply the order; add one with 'ringlet provision --gateway' first");
    }
    if (Rotation.dueAfter(keys) != Rotation.ADD) {
      throw new BadInputException(
          "a change of key by hand is under way; go on with --rotate-key "
              + Rotation.dueAfter(keys).label()
              + " first");
    }
    Map<Integer, Boolean> roles = new LinkedHashMap<>();
    members.forEach(node -> roles.put(node.address().value(), node.gateway()));
    Owner.Revoked result = before.revoke(stolen, roles, keys.keys().get(0), entropy);
    if (result.owner().revoked().size() > Revocation.MAX_REVOKED) {
      throw new BadInputException(
          "a network can revoke at most " + Revocation.MAX_REVOKED + " nodes in all");
    }
    PrivateFiles.writeOrder(out, result.orderFile());
    PrivateFiles.writeSecret(
        directory.resolve(NodeFolder.KEYS),
        new KeyFile(List.of(KeyFile.Entry.of(result.linkKey()))).text());
    OwnerFile.write(directory, result.owner());
    return result.owner().order();
  }

  /** The file in which the earlier gateways get the names of these nodes. */
  static String laterNames(List<Member> added) {
    return "names-" + added.get(0).name() + ".toml";
  }

  private void enrol(String node, boolean gateway) {
    for (Member known : members) {
      if (known.name().equalsIgnoreCase(node)) {
        if (isRevoked(known.address())) {
          throw new BadInputException(
              Spelling.quote(known.name())
                  + " has been revoked; give its replacement another name");
        }
        if (known.gateway() != gateway || !known.name().equals(node)) {
          throw new BadInputException(
              "there is already a %s called %s"
                  .formatted(known.gateway() ? "gateway" : "node", Spelling.quote(known.name())));
        }
        return;
      }
    }
    if (members.size() >= Names.MAX_NODES) {
      throw new BadInputException("a network has at most " + Names.MAX_NODES + " nodes");
    }
    Path folder = directory.resolve(node);
    // An unlisted node may be on a board already, so it is never overwritten.
    boolean isNode = Files.exists(folder.resolve(NodeFolder.CONFIG)) && !unfinished.left(node);
    if (isNode || Files.isRegularFile(folder)) {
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
    return remaining().stream()
        .filter(node -> !Files.exists(directory.resolve(node.name()).resolve(NodeFolder.CONFIG)))
        .toList();
  }

  /** Takes the keys one phase on, here and in every node's folder. Returns the next phase. */
  Rotation rotate(Rotation phase) throws IOException {
    requireExisting();
    KeyFile next = phase.apply(keys, entropy);
    for (Member node : remaining()) {
      Path folder = directory.resolve(node.name());
      if (Files.isDirectory(folder)) {
        PrivateFiles.writeSecret(folder.resolve(NodeFolder.KEYS), next.text());
      }
    }
    PrivateFiles.writeSecret(directory.resolve(NodeFolder.KEYS), next.text());
    return Rotation.dueAfter(next);
  }
}
