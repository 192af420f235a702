package org.ringlet.node.install;

import java.nio.file.Files;
import java.nio.file.Path;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.core.change.ChangeKind;

/**
 * The number of the last order of each kind, in {@value #FILE}. The network's folder counts them. A
 * node's folder has the last order that was made from it, so that a card flashed from that folder
 * later does not go back to that order's settings.
 */
public final class OrderNumbers {
  public static final String FILE = "orders.toml";

  /** Leaves room for what beacons carry beside the number. */
  private static final int MAX_NUMBER = 100_000_000;

  private OrderNumbers() {}

  public static int last(Path folder, ChangeKind kind) {
    Path file = folder.resolve(FILE);
    return Files.notExists(file)
        ? 0
        : NodeFolder.readVersioned(file)
            .find(kind.label())
            .map(value -> value.integer(0, MAX_NUMBER))
            .orElse(0);
  }

  /** The file's text with one number changed. */
  public static String with(Path folder, ChangeKind changed, int number) {
    StringBuilder text = new StringBuilder("# Kept by 'ringlet order'.\nformat = 1\n");
    for (ChangeKind kind : ChangeKind.values()) {
      text.append(kind.label() + " = " + (kind == changed ? number : last(folder, kind)) + "\n");
    }
    return text.toString();
  }
}
