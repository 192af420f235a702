package org.ringlet.sim.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.store.Retention;
import org.ringlet.gateway.store.Store;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.report.Report;

/**
 * Gives a store the commits of {@link CardWritesBenchmark}'s mesh, without the pauses between them.
 * That shows what minutes of real time do not: checkpoints, pruning and deep indexes.
 */
final class AgedHistory {
  private static final Duration RETENTION = Duration.ofDays(7);
  private static final Duration GAP =
      CardWritesBenchmark.INTERVAL.dividedBy(CardWritesBenchmark.SENSORS);
  private static final Duration PRUNE_INTERVAL = Duration.ofHours(6);

  /** Those that come within the collector's 25 s of the first. */
  private static final int READINGS_PER_COMMIT = 5;

  /** A node on a fast radio reports every 21 minutes. */
  private static final int READINGS_PER_REPORT = 4;

  /** Many times a plain commit, and a small part of a checkpoint. */
  private static final long UPKEEP_BYTES = 256 << 10;

  private static final int NEIGHBOURS = 12;
  private static final int READINGS_PER_FILLING_COMMIT = 5000;
  private static final Address GATEWAY = new Address(1000);

  private final Store store;
  private int readings;

  /** The counters of the store's block device, once the history has been filled. */
  private Path device;

  private long upkeepBytes;

  private AgedHistory(Store store) {
    this.store = store;
  }

  /** Takes the store's folder. */
  public static void main(String[] arguments) throws Exception {
    try (Store store = new Store(Path.of(arguments[0]))) {
      AgedHistory history = new AgedHistory(store);
      history.run(RETENTION, READINGS_PER_FILLING_COMMIT);
      System.out.println("filled");
      BufferedReader benchmark = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      history.device = Path.of(benchmark.readLine());
      history.upkeepBytes = 0;
      history.run(Duration.ofDays(1), READINGS_PER_COMMIT);
      System.out.println("done with " + history.upkeepBytes + " bytes of upkeep");
      benchmark.readLine();
    }
  }

  private long deviceBytes() throws IOException {
    return device == null ? 0 : CardWritesBenchmark.deviceBytes(device);
  }

  private Instant now() {
    return Instant.EPOCH.plus(Duration.ofDays(20_000)).plus(GAP.multipliedBy(readings));
  }

  private void run(Duration length, int perCommit) throws IOException {
    Instant end = now().plus(length);
    Instant pruneDue = now();
    while (now().isBefore(end)) {
      Store.Batch batch = new Store.Batch();
      for (int i = 0; i < perCommit; i++) {
        add(batch);
      }
      long before = deviceBytes();
      store.write(batch, now());
      if (!now().isBefore(pruneDue)) {
        store.prune(now(), Retention.of(RETENTION));
        pruneDue = now().plus(PRUNE_INTERVAL);
      }
      long written = deviceBytes() - before;
      upkeepBytes += written > UPKEEP_BYTES ? written : 0;
    }
  }

  private void add(Store.Batch batch) {
    Datagram datagram =
        new Datagram(node(readings), Ports.SENSOR, CardWritesBenchmark.sample(readings));
    Reading reading =
        new Reading(datagram, 1, readings / CardWritesBenchmark.SENSORS, Duration.ZERO, false);
    ReadingMessage message =
        ReadingMessage.of(reading, GATEWAY, now(), Directory.EMPTY).datedBy("0badc10c", false);
    batch.readings.add(message);
    batch.latest(message);
    if (readings % READINGS_PER_REPORT == 0) {
      Address reporter = node(readings / READINGS_PER_REPORT);
      batch.latestStates.put(
          reporter, StateMessage.of(reporter, report(), GATEWAY, now(), Directory.EMPTY));
    }
    readings++;
  }

  /** Consecutive numbers lie far apart in an index, as random addresses do. */
  private static Address node(int number) {
    return new Address(1 + number * 17 % CardWritesBenchmark.SENSORS);
  }

  private Report report() {
    List<Report.Link> links =
        IntStream.range(0, NEIGHBOURS)
            .mapToObj(i -> new Report.Link(node(i), 4, 1, 1, i == 0, i == 0))
            .toList();
    return new Report(
        1,
        readings,
        readings,
        1280,
        false,
        Optional.empty(),
        Optional.of(node(0)),
        Optional.of(node(1)),
        NodeState.Status.CONNECTED,
        4,
        readings,
        0,
        links,
        Map.of());
  }
}
