package org.ringlet.node.config;

import java.io.IOException;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/** Reads {@code allow}: the nodes that may command something, by name or address. */
record AllowLists(NodeFolder folder, Names.Member self, boolean hasIdentity) {
  /** No name has a space. */
  private static final String ANY_GATEWAY = "any gateway";

  /** Empty if the table has no list. The node itself is always allowed. */
  Optional<Predicate<Address>> read(TomlSection table) throws IOException {
    if (!table.has("allow")) {
      return Optional.empty();
    }
    if (!hasIdentity) {
      throw table
          .get("allow")
          .error(
              "needs an identity, or anyone could claim a name; run 'ringlet provision DIR --upgrade'");
    }
    Names names = Names.read(folder);
    Set<Address> allowed = new HashSet<>(Set.of(self.address()));
    boolean gateways = false;
    for (TomlValue each : table.list("allow")) {
      try {
        if (each.text().strip().equalsIgnoreCase(ANY_GATEWAY)) {
          gateways = true;
        } else {
          allowed.add(names.resolve(each.text().strip()));
        }
      } catch (BadInputException unknown) {
        throw each.error(String.valueOf(unknown.getMessage()));
      }
    }
    Predicate<Address> named = allowed::contains;
    return Optional.of(
        gateways ? named.or(address -> Addresses.isOfGateway(address.value())) : named);
  }
}
