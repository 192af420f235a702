package org.ringlet.node.core.reading;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.NodeConfig;
import org.ringlet.node.core.Platform;
import org.ringlet.node.core.base.HandClock;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Role;
import org.ringlet.node.core.base.Tap;
import org.ringlet.node.core.crypto.NetworkKey;

class ReceiptTest {
  private static final long SEED = 1;
  private static final int PORT = 40;

  private static final int SYNC_INTERVAL_S = (int) (Ledger.SYNC_INTERVAL_US / Pace.SECOND_US);

  private final HandClock clock = new HandClock();
  private final Card card = new Card();
  private final List<Reading> taken = new ArrayList<>();
  private Node gateway;

  private static final class Card implements Storage {
    private final Storage files = new MemoryStorage();
    boolean full;
    long gathered;
    long synced;
    int syncs;
    int ledgerWrites;

    @Override
    public long gathered() {
      return gathered;
    }

    private void note(String name) {
      if (name.equals("ledger")) {
        assertEquals(gathered, synced, "the ledger names a reading that is not on the card");
        ledgerWrites++;
      }
    }

    @Override
    public byte[] read(String name) throws IOException {
      return files.read(name);
    }

    @Override
    public void append(String name, byte[] bytes) throws IOException {
      note(name);
      files.append(name, bytes);
    }

    @Override
    public void replace(String name, byte[] bytes) throws IOException {
      note(name);
      files.replace(name, bytes);
    }

    @Override
    public void sync() throws IOException {
      if (full) {
        throw new IOException("no space left on device");
      }
      synced = gathered;
      syncs++;
    }
  }

  private void pass(int seconds) {
    for (int i = 0; i < seconds; i++) {
      clock.nowUs += Pace.SECOND_US;
      gateway.poll();
      assertTrue(
          gateway.state().outbox() >= card.gathered - card.synced,
          "a reading has left the outbox before it was on the card");
    }
  }

  @BeforeEach
  void start() throws IOException {
    System.out.println("seed " + SEED);
    SplittableRandom random = new SplittableRandom(SEED);
    gateway =
        new Node(
            new NodeConfig(
                new Address(1),
                Role.GATEWAY,
                List.of(NetworkKey.random(0, random)),
                null,
                List.of(HandClock.RADIO)),
            new Platform(
                clock,
                random,
                card,
                (radio, frame, station, sense, purpose, tag) -> {},
                atUs -> {},
                Tap.NONE));
    gateway.listenForReadings(
        PORT,
        reading -> {
          card.gathered++;
          return taken.add(reading);
        });
  }

  private void submit(int thenSeconds) {
    gateway.submitReading(PORT, new byte[1]);
    pass(thenSeconds);
  }

  @Test
  void readingsShareASyncAndAreNoBacklogMeanwhile() {
    int readings = 60;
    int gapS = 20;
    for (int i = 1; i <= readings; i++) {
      submit(gapS);
      assertEquals(i, taken.size());
      assertEquals(0, gateway.protocols().readings.backlog());
    }
    pass(2 * SYNC_INTERVAL_S);
    assertEquals(0, gateway.state().outbox());
    assertTrue(
        card.syncs <= 1 + card.ledgerWrites + readings * gapS / SYNC_INTERVAL_S,
        card.syncs + " syncs");
    assertEquals(Pace.SECOND_US * readings * gapS / Ledger.COMMIT_DELAY_US, card.ledgerWrites);
  }

  @Test
  void aBurstDoesNotWaitForTheSync() {
    for (int i = 0; i < 200; i++) {
      gateway.submitReading(PORT, new byte[1]);
    }
    pass(SYNC_INTERVAL_S / 4);
    assertEquals(200, taken.size());
  }

  @Test
  void aReadingThatIsNotGatheredIsWrittenDownAtOnceAfterThoseThatAre() {
    submit(10);
    submit(1);
    assertEquals(1, card.synced);
    gateway.listenForReadings(PORT + 1, reading -> true);
    gateway.submitReading(PORT + 1, new byte[1]);
    pass(1);
    assertEquals(1, card.ledgerWrites);
    assertEquals(0, gateway.state().outbox());
  }

  @Test
  void aStopCommitsWhatWaits() {
    submit(10);
    submit(1);
    gateway.stop();
    assertEquals(2, card.synced);
    assertEquals(1, card.ledgerWrites);
  }

  @Test
  void aReadingStaysInItsOutboxUntilTheGatewayCanSyncIt() {
    card.full = true;
    submit(600);
    assertEquals(1, gateway.state().outbox());

    card.full = false;
    pass(600);
    assertEquals(0, gateway.state().outbox());
    assertEquals(1, taken.size());
  }
}
