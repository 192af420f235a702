package org.ringlet.node.daemon;

import java.io.Flushable;
import java.io.IOException;
import org.ringlet.hal.Storage;

/**
 * A node's storage, through which a bridge lets the node decide when the readings that it has taken
 * are written. Each write costs the file system some 20 kB, so many readings share one. Only the
 * node's callbacks use it.
 */
public final class GroupCommit implements Storage {
  private final Storage card;
  private Flushable readings = () -> {};
  private long gathered;

  public GroupCommit(Storage card) {
    this.card = card;
  }

  /**
   * A listener is about to accept a reading that it may have only in memory, and that does no harm
   * if it is delivered again after a power cut.
   *
   * @param writer puts all such readings on the card
   */
  public void onGathered(Flushable writer) {
    readings = writer;
    gathered++;
  }

  @Override
  public long gathered() {
    return gathered;
  }

  @Override
  public void sync() throws IOException {
    readings.flush();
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
    card.replace(name, bytes);
  }
}
