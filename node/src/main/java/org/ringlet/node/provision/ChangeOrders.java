package org.ringlet.node.provision;

import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.ringlet.node.config.Names.Member;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.change.ChangeFile;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.install.OrderNumbers;
import org.ringlet.node.install.Retuning;
import org.ringlet.node.install.SettingsOrder;
import org.ringlet.node.install.SoftwareOrder;
import org.ringlet.node.owner.Owner;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.node.text.TomlSection;

/** Writes the orders of settings and software. Each method returns what to tell the owner. */
final class ChangeOrders {
  private final Path directory;
  private final Path out;
  private final SecureRandom entropy = new SecureRandom();
  private final Network network;
  private final Owner owner;

  ChangeOrders(Path directory, Path out) throws IOException {
    this.directory = directory;
    this.out = out;
    network = new Network(directory, Optional.empty(), entropy);
    owner = network.requireOwner();
  }

  private List<Member> targets(List<String> typed) throws IOException {
    List<Member> targets = network.resolve(typed);
    for (Member node : targets) {
      if (!network.remaining().contains(node)) {
        throw new BadInputException(Spelling.quote(node.name()) + " has been revoked");
      }
    }
    return targets;
  }

  String configure(List<String> typed) throws IOException {
    List<Member> targets = targets(typed);
    List<ChangeFile.Content> contents = new ArrayList<>();
    for (Member node : targets) {
      Path folder = directory.resolve(node.name());
      NodeSettings settings = NodeSettings.read(folder.resolve(NodeFolder.CONFIG));
      settings.names();
      if (!new Member(settings.name(), settings.address(), settings.gateway()).equals(node)
          || !settings.network().equals(network.name())) {
        throw settings.toml().error("an order cannot change network, name, address or gateway");
      }
      int address = node.address().value();
      contents.add(SettingsOrder.pack(folder, address, owner.seedOf(address), entropy));
    }
    int number = write(ChangeKind.SETTINGS, contents);
    for (Member node : targets) {
      note(directory.resolve(node.name()), ChangeKind.SETTINGS, number);
    }
    return "Order %d of settings configures %s.".formatted(number, names(targets));
  }

  /** Edits the folders too, so that a card which is flashed later finds the mesh. */
  String retune(Retuning channel, List<String> excepted) throws IOException {
    List<Member> targets = new ArrayList<>(network.remaining());
    targets.removeAll(targets(excepted));
    Map<Path, String> edits = new LinkedHashMap<>();
    int withLora = 0;
    for (Member node : targets) {
      Path file = directory.resolve(node.name()).resolve(NodeFolder.CONFIG);
      NodeSettings settings = NodeSettings.read(file);
      withLora += Retuning.hasLora(settings) ? 1 : 0;
      if (channel.changes(settings)) {
        edits.put(file, channel.applyTo(settings));
      }
    }
    if (withLora == 0) {
      throw new BadInputException(
          "none of these nodes has a LoRa radio; for another radio, edit their folders and use 'order configure'");
    }
    String folders =
        edits.isEmpty()
            ? "Their folders had this channel already."
            : "Their folders now have the new channel. If the mesh goes back, run this again with the old values.";
    Path defaults = directory.resolve(Network.FILE);
    edits.put(
        defaults, channel.applyTo(TextFile.read(defaults, TomlSection.MAX_BYTES), "defaults"));
    List<Integer> addresses = Network.addressesOf(targets);
    List<Integer> gateways = addresses.stream().filter(Addresses::isOfGateway).toList();
    if (gateways.isEmpty()) {
      throw new BadInputException("the nodes cannot move without a gateway");
    }
    int number =
        write(
            ChangeKind.SETTINGS,
            excepted.isEmpty()
                ? List.of(channel.pack(List.of()), channel.pack(gateways))
                : List.of(channel.pack(addresses)),
            targets);
    for (Map.Entry<Path, String> edit : edits.entrySet()) {
      PrivateFiles.rewrite(edit.getKey(), edit.getValue());
    }
    for (Member node : targets) {
      note(directory.resolve(node.name()), ChangeKind.SETTINGS, number);
    }
    return "%s%nOrder %d of settings moves %s."
        .formatted(folders, number, Spelling.count(withLora, "node"));
  }

  String update(Path from, Path to, List<String> typed) throws IOException {
    List<Member> targets = targets(typed);
    if (targets.stream().anyMatch(Member::gateway)) {
      throw new BadInputException("a gateway takes no software over the mesh; upgrade its package");
    }
    try (UnpackedPackage before = UnpackedPackage.of(from);
        UnpackedPackage after = UnpackedPackage.of(to)) {
      ChangeFile.Content delta =
          SoftwareOrder.pack(before.jars(), after.jars(), Network.addressesOf(targets));
      List<String> left = after.otherChangesSince(before);
      int number = write(ChangeKind.SOFTWARE, List.of(delta));
      return (left.isEmpty()
              ? ""
              : "Only jars go over the mesh, so these stay as they are: "
                  + String.join(", ", left)
                  + ".\n")
          + "Order %d of software updates %s, with %,d bytes."
              .formatted(
                  number,
                  targets.isEmpty() ? "all but the gateways" : names(targets),
                  delta.bytes().length);
    }
  }

  String withdraw(ChangeKind kind) throws IOException {
    int last = OrderNumbers.last(directory, kind);
    if (last == 0) {
      throw new BadInputException("this network has had no order of " + kind.label());
    }
    return "Order %d of %s withdraws order %d."
        .formatted(write(kind, List.of()), kind.label(), last);
  }

  private static String names(List<Member> nodes) {
    return nodes.stream().map(Member::name).collect(Collectors.joining(", "));
  }

  private int write(ChangeKind kind, List<ChangeFile.Content> contents) throws IOException {
    return write(kind, contents, network.remaining());
  }

  private int write(ChangeKind kind, List<ChangeFile.Content> contents, List<Member> members)
      throws IOException {
    int number = OrderNumbers.last(directory, kind) + 1;
    byte[] order = owner.signChange(kind, number, contents, Network.addressesOf(members));
    if (order.length > OrderFile.MAX_BYTES) {
      throw new BadInputException(
          "this order would have %,d bytes, and at most %,d go over the mesh"
              .formatted(order.length, OrderFile.MAX_BYTES));
    }
    // A number that is skipped does no harm, and one that is used twice would be refused.
    note(directory, kind, number);
    PrivateFiles.writeOrder(out, order);
    return number;
  }

  private static void note(Path folder, ChangeKind kind, int number) throws IOException {
    PrivateFiles.writePlain(
        folder.resolve(OrderNumbers.FILE), OrderNumbers.with(folder, kind, number));
  }
}
