package org.ringlet.node.provision;

import java.util.List;
import java.util.Locale;
import java.util.random.RandomGenerator;
import org.ringlet.node.config.KeyFile;
import org.ringlet.node.config.KeyFile.Entry;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.text.BadInputException;

/**
 * The phases of a change of key. Nodes at most one phase apart accept each other's frames, so
 * boards can take each phase one at a time.
 */
enum Rotation {
  /** Accept the new key as well. */
  ADD,
  /** Send with the new key, and still accept the old. */
  SWITCH,
  /** Forget the old key. */
  RETIRE;

  /** The keys themselves tell the phase, since a new key has the id after the old one's. */
  static Rotation dueAfter(KeyFile keys) {
    List<Entry> entries = keys.entries();
    if (entries.size() == 1) {
      return ADD;
    }
    return entries.get(1).id() == idAfter(entries.get(0)) ? SWITCH : RETIRE;
  }

  private static int idAfter(Entry key) {
    return (key.id() + 1) % NetworkKey.IDS;
  }

  KeyFile apply(KeyFile keys, RandomGenerator entropy) {
    if (dueAfter(keys) != this) {
      throw new BadInputException(
          "the phases are add, switch and retire, and the next is " + dueAfter(keys).label());
    }
    Entry sealing = keys.entries().get(0);
    return new KeyFile(
        switch (this) {
          case ADD -> List.of(sealing, Entry.random(idAfter(sealing), entropy));
          case SWITCH -> List.of(keys.entries().get(1), sealing);
          case RETIRE -> List.of(sealing);
        });
  }

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
