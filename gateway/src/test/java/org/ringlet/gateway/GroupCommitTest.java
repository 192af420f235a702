package org.ringlet.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.node.daemon.GroupCommit;

/** The test plays the node: it offers readings, and syncs before a receipt. */
class GroupCommitTest {
  private final GroupCommit storage = new GroupCommit(new MemoryStorage());
  private final Rig.Root root = new Rig.Root(1);
  private Gateway gateway;
  @TempDir Path data;

  @BeforeEach
  void start() throws IOException {

    // No broker listens there, and the spool needs none.
    BrokerAccess none = BrokerAccess.parse("mqtt://127.0.0.1:0");
    gateway = new Gateway(Rig.config(data, none));
    gateway.bridge(root.mesh, root, root, storage);
  }

  @AfterEach
  void stop() {
    gateway.close();
  }

  private void deliver(int sequence) {
    assertTrue(root.offer(Samples.raw(5, sequence, 20)));
  }

  private Path segment() {
    return data.resolve("spool-00000001").resolve("0".repeat(15));
  }

  private boolean isOnDisk(int sequence) throws IOException {
    return new String(Files.readAllBytes(segment()), UTF_8).contains("00000009-" + sequence + '"');
  }

  @Test
  void readingsWaitInMemoryUntilTheNodeSyncs() throws IOException {
    deliver(0);
    deliver(1);
    assertEquals(2, storage.gathered());
    assertFalse(isOnDisk(1));
    storage.sync();
    assertTrue(isOnDisk(0) && isOnDisk(1));
  }

  @Test
  void whatCannotBeWrittenGetsNoReceiptAndIsWrittenLater() throws IOException {
    deliver(0);
    deliver(1);
    Files.delete(segment());
    Files.createDirectory(segment());
    assertThrows(IOException.class, storage::sync);
    assertFalse(root.offer(Samples.raw(5, 2, 20)));
    Files.delete(segment());
    storage.sync();
    assertTrue(isOnDisk(0) && isOnDisk(1));
  }
}
