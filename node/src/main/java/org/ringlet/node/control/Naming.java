package org.ringlet.node.control;

import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.ringlet.node.api.Address;
import org.ringlet.node.config.Names;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.text.Spelling;

/** The names for one answer. They are read each time, so a new names file needs no restart. */
final class Naming {
  private final NodeSettings self;
  private final Names names;

  Naming(NodeSettings self) throws IOException {
    this.self = self;
    this.names = self.names();
  }

  Address resolve(String word) {
    return Spelling.composed(word).equalsIgnoreCase(self.name())
        ? self.address()
        : names.resolve(word);
  }

  Optional<String> nameOf(Address address) {
    return address.equals(self.address()) ? Optional.of(self.name()) : names.of(address);
  }

  String text(Address address) {
    return nameOf(address).map(name -> name + " (" + address + ")").orElse(address.toString());
  }

  /** For a sentence: each one's name, or else its address. */
  String list(Collection<Address> nodes) {
    return nodes.stream()
        .map(node -> nameOf(node).orElse(node.toString()))
        .collect(Collectors.joining(", "));
  }

  /** The caller may add further fields. */
  Map<String, Object> json(Address address) {
    Map<String, Object> node = new LinkedHashMap<>();
    node.put("address", address);
    node.put("name", nameOf(address));
    return node;
  }
}
