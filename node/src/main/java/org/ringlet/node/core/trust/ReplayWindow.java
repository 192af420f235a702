package org.ringlet.node.core.trust;

import java.util.TreeSet;

/** Takes each counter once, in any order, unless very many higher ones have overtaken it. */
final class ReplayWindow {
  private static final int SIZE = 256;

  private final TreeSet<Long> taken = new TreeSet<>();

  /** This and all below count as taken. */
  private long floor;

  ReplayWindow(long floor) {
    this.floor = floor;
  }

  boolean has(long counter) {
    return counter <= floor || taken.contains(counter);
  }

  void add(long counter) {
    taken.add(counter);
    while (taken.size() > SIZE || (!taken.isEmpty() && taken.first() == floor + 1)) {
      floor = taken.first();
      taken.remove(floor);
    }
  }
}
