package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.AddressMap;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.frame.SessionFrame;

/** The sessions that a node holds, by address and by label. */
final class NeighbourTable {
  static final int CAPACITY = Link.MAX_NEIGHBOURS;

  /** Label 255 is left over to mean "none". */
  private static final int LABELS = 255;

  private final List<Neighbour> sorted = new ArrayList<>();
  private final List<Neighbour> view = Collections.unmodifiableList(sorted);
  private final List<Neighbour> leaves = new ArrayList<>();
  private final AddressMap<Neighbour> byAddress = new AddressMap<>();
  private final AddressMap<List<Neighbour>> byShortAddress = new AddressMap<>();
  private final int[] labelOwners = new int[LABELS + 1];

  /** All but the leaves: a live view, in order of address. */
  List<Neighbour> relays() {
    return view;
  }

  /** A copy. */
  List<Neighbour> all() {
    List<Neighbour> all = new ArrayList<>(sorted);
    all.addAll(leaves);
    return all;
  }

  @Nullable Neighbour get(int address) {
    return byAddress.get(address);
  }

  /** Who has, or last had, a label. */
  int ownerOf(int label) {
    return labelOwners[label];
  }

  void add(Neighbour neighbour) {
    List<Neighbour> list = neighbour.isLeaf() ? leaves : sorted;
    int at = 0;
    while (at < list.size() && Addresses.isLower(list.get(at).address(), neighbour.address())) {
      at++;
    }
    list.add(at, neighbour);
    byAddress.put(neighbour.address(), neighbour);
    index(neighbour.address());
  }

  void remove(Neighbour neighbour) {
    (neighbour.isLeaf() ? leaves : sorted).remove(neighbour);
    byAddress.remove(neighbour.address());
    index(neighbour.address());
  }

  /**
   * Labels follow from the address where they can, so that most routes through a relay still work
   * after it or its neighbour has restarted.
   */
  int claimLabel(int address, IntPredicate isBeingGreeted) {
    int spare = -1;
    for (int step = 0; step < LABELS; step++) {
      int label = (Integer.remainderUnsigned(address, LABELS) + step) % LABELS;
      int owner = labelOwners[label];
      if (owner == address || owner == Addresses.NONE) {
        spare = label;
        break;
      }
      if (spare < 0 && get(owner) == null && !isBeingGreeted.test(owner)) {
        spare = label;
      }
    }
    // There are more labels than neighbours and handshakes together, so one is always spare.
    labelOwners[spare] = address;
    return spare;
  }

  boolean isFull() {
    return byAddress.size() >= CAPACITY;
  }

  int countOn(RadioInterface radio) {
    int count = 0;
    for (Neighbour neighbour : sorted) {
      count += neighbour.radio.equals(radio) ? 1 : 0;
    }
    return count;
  }

  /** Mostly one or none. */
  List<Neighbour> withShortAddress(int shortAddress) {
    return Objects.requireNonNullElse(byShortAddress.get(shortAddress), List.of());
  }

  private void index(int address) {
    int key = SessionFrame.shortAddress(address);
    List<Neighbour> alike =
        all().stream().filter(each -> SessionFrame.shortAddress(each.address()) == key).toList();
    if (alike.isEmpty()) {
      byShortAddress.remove(key);
    } else {
      byShortAddress.put(key, alike);
    }
  }
}
