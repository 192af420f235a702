package org.ringlet.node.core.reading;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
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
import org.ringlet.node.core.base.Tap;
import org.ringlet.node.core.crypto.NetworkKey;

class ReceiptTest {
  private static final long SEED = 1;
  private static final int PORT = 40;

  private final HandClock clock = new HandClock();

  private static final class Card implements Storage {
    private final Storage files = new MemoryStorage();
    boolean syncs;

    @Override
    public byte[] read(String name) throws IOException {
      return files.read(name);
    }

    @Override
    public void append(String name, byte[] bytes) throws IOException {
      files.append(name, bytes);
    }

    @Override
    public void replace(String name, byte[] bytes) throws IOException {
      files.replace(name, bytes);
    }

    @Override
    public void sync() throws IOException {
      if (!syncs) {
        throw new IOException("no space left on device");
      }
    }
  }

  private void pass(Node node, int seconds) {
    for (int i = 0; i < seconds; i++) {
      clock.nowUs += Pace.SECOND_US;
      node.poll();
    }
  }

  @Test
  void aReadingStaysInItsOutboxUntilTheGatewayCanSyncIt() throws IOException {
    System.out.println("seed " + SEED);
    SplittableRandom random = new SplittableRandom(SEED);
    Card card = new Card();
    Node gateway =
        new Node(
            new NodeConfig(
                new Address(1),
                true,
                List.of(NetworkKey.random(0, random)),
                List.of(HandClock.RADIO)),
            new Platform(
                clock,
                random,
                card,
                (radio, frame, station, sense, purpose, tag) -> {},
                atUs -> {},
                Tap.NONE));
    List<Reading> taken = new ArrayList<>();
    gateway.listenForReadings(PORT, taken::add);

    gateway.submitReading(PORT, new byte[1]);
    pass(gateway, 10);
    assertEquals(1, gateway.state().outbox());

    card.syncs = true;
    pass(gateway, 600);
    assertEquals(0, gateway.state().outbox());
    assertEquals(1, taken.size());
  }
}
