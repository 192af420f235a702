package org.ringlet.gateway.config;

import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.text.Spelling;

/** The names and positions that an operator gave the nodes. None of this goes on the air. */
public final class Directory {
  public static final int MAX_NAME_CHARS = 200;
  public static final Directory EMPTY = new Directory(List.of());

  public record Entry(Address address, String name, @Nullable Place position) {}

  private final Map<Address, Entry> byAddress = new LinkedHashMap<>();
  private final Map<String, Address> byName = new HashMap<>();

  /** A later entry replaces an earlier one for the same address. */
  public Directory(List<Entry> entries) {
    for (Entry entry : entries) {
      byAddress.put(entry.address, entry);
      byName.put(fold(entry.name), entry.address);
    }
  }

  /** CoAP clients put a host name in lower case, and keyboards differ in how they send accents. */
  static String fold(String name) {
    return Spelling.composed(name).toLowerCase(Locale.ROOT);
  }

  public Collection<Entry> entries() {
    return Collections.unmodifiableCollection(byAddress.values());
  }

  public Optional<Entry> find(Address address) {
    return Optional.ofNullable(byAddress.get(address));
  }

  /** The address stands in for a missing name. */
  public String name(Address address) {
    return find(address).map(Entry::name).orElseGet(address::toString);
  }

  public Optional<Address> resolve(String nameOrAddress) {
    Address named = byName.get(fold(nameOrAddress));
    try {
      return Optional.of(named != null ? named : Address.parse(nameOrAddress));
    } catch (IllegalArgumentException neither) {
      return Optional.empty();
    }
  }
}
