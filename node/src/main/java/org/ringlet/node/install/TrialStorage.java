package org.ringlet.node.install;

import java.io.IOException;
import java.util.function.BooleanSupplier;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.store.Journal;

/**
 * Keeps software that is on trial from migrating a stored file, which the version before could then
 * not open. The file's owner meets a failed write, works from memory, and writes once the trial is
 * over.
 */
public final class TrialStorage implements Storage {
  private final Storage card;
  private final BooleanSupplier isOnTrial;

  public TrialStorage(Storage card, BooleanSupplier isOnTrial) {
    this.card = card;
    this.isOnTrial = isOnTrial;
  }

  @Override
  public byte[] read(String name) throws IOException {
    return card.read(name);
  }

  @Override
  public void append(String name, byte[] bytes) throws IOException {
    card.append(name, bytes);
  }

  @Override
  public void replace(String name, byte[] bytes) throws IOException {
    if (isOnTrial.getAsBoolean()) {
      int stored = Journal.versionOf(card.read(name));
      if (stored > 0 && stored < Journal.versionOf(bytes)) {
        throw new IOException("the stored " + name + " keeps its format until the trial is over");
      }
    }
    card.replace(name, bytes);
  }
}
