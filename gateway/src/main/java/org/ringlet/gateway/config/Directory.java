package org.ringlet.gateway.config;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.text.Spelling;

/**
 * The names and positions that an operator gave the nodes. None of this goes on the air. Labels
 * change it while the gateway runs; any thread may use it.
 */
public final class Directory {
  public static final int MAX_NAME_CHARS = 200;
  public static final Directory EMPTY = new Directory(List.of());

  private static final int MAX_LABELS = 20_000;

  public record Entry(Address address, String name, @Nullable Place position) {}

  private final Map<Address, Entry> byAddress = new LinkedHashMap<>();
  private final Map<String, Address> byName = new HashMap<>();

  private final Map<Address, Label> labels = new LinkedHashMap<>();
  private final Map<String, Address> byLabel = new HashMap<>();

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

  /** The same nodes without their labels, for a gateway to label as its own. */
  public Directory unlabelled() {
    return new Directory(List.copyOf(byAddress.values()));
  }

  /** False if a later label is known, or there is no room. */
  public synchronized boolean apply(Label label) {
    Label last = labels.get(label.address());
    if (last == null ? labels.size() >= MAX_LABELS : !label.time().isAfter(last.time())) {
      return false;
    }
    labels.put(label.address(), label);
    byLabel.values().remove(label.address());
    if (label.name() != null) {
      byLabel.put(fold(label.name()), label.address());
    }
    return true;
  }

  public synchronized List<Label> labels() {
    return List.copyOf(labels.values());
  }

  public synchronized Optional<Label> label(Address address) {
    return Optional.ofNullable(labels.get(address));
  }

  /** The nodes that are expected: those configured or named, unless they are retired. */
  public synchronized List<Entry> entries() {
    return Stream.concat(byAddress.keySet().stream(), byLabel.values().stream())
        .distinct()
        .filter(address -> label(address).filter(Label::retired).isEmpty())
        .flatMap(address -> find(address).stream())
        .toList();
  }

  /** Empty for a node that has no name here. */
  public synchronized Optional<Entry> find(Address address) {
    return label(address)
        .map(Label::name)
        .or(() -> Optional.ofNullable(byAddress.get(address)).map(Entry::name))
        .map(name -> new Entry(address, name, position(address).orElse(null)));
  }

  public synchronized Optional<Place> position(Address address) {
    return label(address)
        .map(Label::position)
        .or(() -> Optional.ofNullable(byAddress.get(address)).map(Entry::position));
  }

  /** The address stands in for a missing name. */
  public String name(Address address) {
    return find(address).map(Entry::name).orElseGet(address::toString);
  }

  /** A node that was renamed keeps its configured name too, so that automations go on working. */
  public synchronized Optional<Address> resolve(String nameOrAddress) {
    Address named = byLabel.getOrDefault(fold(nameOrAddress), byName.get(fold(nameOrAddress)));
    try {
      return Optional.of(named != null ? named : Address.parse(nameOrAddress));
    } catch (IllegalArgumentException neither) {
      return Optional.empty();
    }
  }
}
