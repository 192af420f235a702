package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.AddressMap;
import org.ringlet.node.core.base.Addresses;

/** The sessions that a node holds, by address and by label. */
final class NeighbourTable {
  static final int CAPACITY = 128;

  /** Label 255 is left over to mean "none". */
  private static final int LABELS = 255;

  private final List<Neighbour> sorted = new ArrayList<>();
  private final List<Neighbour> view = Collections.unmodifiableList(sorted);
  private final AddressMap<Neighbour> byAddress = new AddressMap<>();
  private final int[] labelOwners = new int[LABELS + 1];

  /** In order of address. */
  List<Neighbour> all() {
    return view;
  }

  @Nullable Neighbour get(int address) {
    return byAddress.get(address);
  }

  /** Who has, or last had, a label. */
  int ownerOf(int label) {
    return labelOwners[label];
  }

  void add(Neighbour neighbour) {
    int at = 0;
    while (at < sorted.size() && Addresses.isLower(sorted.get(at).address(), neighbour.address())) {
      at++;
    }
    sorted.add(at, neighbour);
    byAddress.put(neighbour.address(), neighbour);
  }

  void remove(Neighbour neighbour) {
    sorted.remove(neighbour);
    byAddress.remove(neighbour.address());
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
    // There are more labels than neighbours and greetings together, so one is always spare.
    labelOwners[spare] = address;
    return spare;
  }

  /** The cost of the best way to an address through one other neighbour; huge if there is none. */
  int detourCost(int address) {
    int best = Integer.MAX_VALUE;
    for (Neighbour via : sorted) {
      Advert.Entry onward = Advert.find(via.adjacent(), address);
      if (onward != null && !via.suspect) {
        best = Math.min(best, via.cost() + onward.cost());
      }
    }
    return best;
  }

  boolean hasDetour(int address) {
    return detourCost(address) < Integer.MAX_VALUE;
  }

  int strangersAmong(List<Advert.Entry> entries) {
    int count = 0;
    for (Advert.Entry entry : entries) {
      count += get(entry.address()) == null ? 1 : 0;
    }
    return count;
  }

  int countOn(Channel channel) {
    int count = 0;
    for (Neighbour neighbour : sorted) {
      count += neighbour.channel == channel ? 1 : 0;
    }
    return count;
  }

  /** The dearest neighbour on a radio for whom this node is not the only way in. */
  @Nullable Neighbour mostDispensable(Channel channel) {
    return sorted.stream()
        .filter(neighbour -> neighbour.channel == channel && hasDetour(neighbour.address()))
        .max(Comparator.comparingInt(Neighbour::cost))
        .orElse(null);
  }
}
