package org.ringlet.node.core.link;

import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** A protocol whose variables ride in beacons and states. */
public interface Advertiser {
  int NO_MARK = -1;

  /** One of {@link Sections}. */
  int section();

  /** Where frames are very short, a section that is not essential rides in every other beacon. */
  default boolean isEssential() {
    return true;
  }

  /** Writes at most 31 bytes. With none, the section is left out. */
  void writeSection(WireWriter out);

  /** Bits of the one byte that the beacon has for each neighbour. */
  default int markFor(Neighbour neighbour) {
    return 0;
  }

  /**
   * Takes a neighbour's variables, which are never older than the last ones nor than the session.
   *
   * @param mark what it says to this node, or {@link #NO_MARK} if that did not fit in this beacon
   */
  void readSection(Neighbour from, WireReader in, int mark);

  default void onSectionMissing(Neighbour from) {}
}
