package org.ringlet.node.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.ringlet.node.api.Address;
import org.ringlet.node.copy.CopyFolder;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.group.Groups;
import org.ringlet.node.text.Quantities;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/** Reads {@code groups} and {@code [copy]}. */
final class SharingTables {
  private static final int USUAL_MAX_BYTES = 16_000_000;

  private SharingTables() {}

  static List<String> groups(TomlSection toml) {
    List<String> names =
        toml.list("groups").stream()
            .map(each -> each.blame(() -> Names.requireName(each.text())))
            .distinct()
            .toList();
    if (names.size() > Groups.MAX_JOINED) {
      throw toml.get("groups").error("a node is in at most " + Groups.MAX_JOINED + " groups");
    }
    return names;
  }

  static Optional<CopyFolder> copy(TomlSection toml, NodeFolder node, AllowLists allowLists)
      throws IOException {
    if (!toml.has("copy")) {
      return Optional.empty();
    }
    TomlSection table = toml.get("copy").section().allowOnly("folder", "max_size", "allow");
    TomlValue value = table.get("folder");
    Path folder;
    try {
      folder = real(node.directory().resolve(value.text()));
    } catch (InvalidPathException e) {
      throw value.error("is not a path");
    }
    for (Path own :
        List.of(
            node.configFile(),
            node.keyFile(toml),
            node.identityFile(),
            node.stateDirectory(toml),
            node.directory().resolve("plugins"))) {
      if (real(own).startsWith(folder)) {
        throw value.error("would expose " + own + "; give copies a folder of their own");
      }
    }
    int maxBytes =
        table
            .find("max_size")
            .map(
                size ->
                    size.blame(() -> Quantities.bytes(size.scalar(), CopyFolder.MAX_FILE_BYTES)))
            .orElse(USUAL_MAX_BYTES);
    // Any node can pose as the root, so where senders are proven, being the root is not enough.
    Predicate<Address> allowed =
        allowLists
            .read(table)
            .orElse(address -> !allowLists.hasIdentity() || Addresses.isOfGateway(address.value()));
    return Optional.of(new CopyFolder(folder, maxBytes, allowed));
  }

  /** Follows the symbolic links in the part that exists. */
  private static Path real(Path path) throws IOException {
    Path absolute = path.toAbsolutePath();
    Path parent = absolute.getParent();
    return parent == null || Files.exists(absolute)
        ? absolute.toRealPath()
        : real(parent).resolve(absolute.getFileName()).normalize();
  }
}
