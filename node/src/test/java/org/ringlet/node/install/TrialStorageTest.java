package org.ringlet.node.install;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.store.Journal;

class TrialStorageTest {
  private static final List<byte[]> RECORDS = List.of(new byte[] {7});

  private final Storage card = new MemoryStorage();
  private boolean onTrial = true;

  private Journal journal(String name, int version) {
    return new Journal(new TrialStorage(card, () -> onTrial), name, version, new Counters());
  }

  @Test
  void aLaterFormatIsWrittenOnlyOnceTheTrialIsOver() throws IOException {
    journal("outbox", 1).replace(RECORDS);
    journal("outbox", 1).replace(RECORDS);
    journal("unknown-before", 2).replace(RECORDS);
    Journal later = journal("outbox", 2);
    later.read();

    assertThrows(IOException.class, () -> later.replace(List.of()));
    assertEquals(1, journal("outbox", 1).read().size(), "the version before still opens it");

    onTrial = false;
    assertTrue(later.needsReplacing(0));
    later.replace(RECORDS);
    assertEquals(2, Journal.versionOf(card.read("outbox")));
  }
}
