package org.ringlet.node.daemon;

import java.io.ByteArrayOutputStream;
import java.io.Flushable;
import java.io.IOException;
import java.time.Duration;
import org.ringlet.hal.Storage;

/**
 * Lets the readings that a bridge takes share their writes to the card, each of which costs the
 * file system some 20 kB. Only the node's callbacks use it.
 *
 * <p>A bridge's readings have ids, so one that is delivered again does no harm, and its entry in
 * the ledger can wait. The reading itself must be on the card before its receipt leaves, and before
 * the ledger is, which would otherwise suppress the copy that its node sends after a power cut. An
 * application's readings are written down at once.
 */
public final class GroupCommit implements Storage, Flushable {
  private static final Duration LONGEST_WAIT = Duration.ofMinutes(5);

  private static final String LEDGER = "ledger";

  private final Storage card;
  private final ByteArrayOutputStream waiting = new ByteArrayOutputStream();
  private Flushable readings = () -> {};
  private boolean ledgerSeen;
  private boolean justTaken;
  private boolean synced;
  private long waitingSinceNs;

  public GroupCommit(Storage card) {
    this.card = card;
  }

  /** Whether the node has shown that it calls {@link #sync}, so that readings may wait for that. */
  public boolean mayGather() {
    return synced && ledgerSeen;
  }

  /**
   * A listener is about to accept a reading, so the node's next write is the ledger's entry for it.
   *
   * @param gathered puts on the card whatever readings the listener has only in memory
   */
  public void onTaken(Flushable gathered) {
    readings = gathered;
    justTaken = true;
  }

  /** Returns whether this write is the ledger's entry for a reading that was just taken. */
  private boolean noteWrite(String name) {
    boolean entry = justTaken && name.equals(LEDGER);
    justTaken = false;
    ledgerSeen |= entry;
    return entry;
  }

  @Override
  public byte[] read(String name) throws IOException {
    if (name.equals(LEDGER)) {
      flush();
    }
    return card.read(name);
  }

  @Override
  public void append(String name, byte[] bytes) throws IOException {
    boolean mayWait = noteWrite(name);
    if (!name.equals(LEDGER)) {
      card.append(name, bytes);
      return;
    }
    if (waiting.size() == 0) {
      waitingSinceNs = System.nanoTime();
    }
    waiting.writeBytes(bytes);
    if (!mayWait || System.nanoTime() - waitingSinceNs > LONGEST_WAIT.toNanos()) {
      flush();
    }
  }

  @Override
  public void replace(String name, byte[] bytes) throws IOException {
    noteWrite(name);
    if (name.equals(LEDGER)) {
      readings.flush();
      waiting.reset();
    }
    card.replace(name, bytes);
  }

  @Override
  public void sync() throws IOException {
    synced = true;
    readings.flush();
  }

  /** If it fails, the ledger's entries are given up, and their readings may come once more. */
  @Override
  public void flush() throws IOException {
    byte[] entries = waiting.toByteArray();
    waiting.reset();
    readings.flush();
    if (entries.length > 0) {
      card.append(LEDGER, entries);
    }
  }
}
