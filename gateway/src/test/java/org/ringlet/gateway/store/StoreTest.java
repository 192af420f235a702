package org.ringlet.gateway.store;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.gateway.Samples.START;

import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.Samples;
import org.ringlet.gateway.mqtt.ClockNotice;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.node.api.Address;

class StoreTest {
  private static final History.Range ALL =
      new History.Range(null, Instant.EPOCH, START.plusSeconds(1 << 30));

  private static final Duration DAY = Duration.ofDays(1);

  private Path folder;

  @BeforeEach
  void useAnAwkwardFolder(@TempDir Path temporary) throws IOException {
    folder = Files.createDirectory(temporary.resolve("a b?c#d%20"));
  }

  private int write(Instant now, ReadingMessage... readings) throws IOException {
    Store.Batch batch = new Store.Batch();
    batch.readings.addAll(List.of(readings));
    try (Store store = new Store(folder)) {
      return store.write(batch, now);
    }
  }

  private List<String> rows() throws IOException {
    StringWriter csv = new StringWriter();
    new History(folder).writeReadingsCsv(ALL, csv);
    return csv.toString().lines().skip(1).toList();
  }

  @Test
  void aStoreOverItsCapLosesItsOldestRowsAndStopsGrowing(@TempDir Path capped) throws IOException {
    int batches = 12;
    int perBatch = 1000;
    long maxBytes = 800_000;
    try (Store store = new Store(capped)) {
      for (int round = 0; round < batches; round++) {
        Instant now = Samples.START.plusSeconds(round);
        Store.Batch batch = new Store.Batch();
        for (int i = 0; i < perBatch; i++) {
          batch.readings.add(Samples.reading(5, round * perBatch + i, now, round));
        }
        store.write(batch, now);
        assertFalse(store.prune(now, Retention.of(DAY)));
        store.prune(now, new Retention(DAY, Duration.ZERO, maxBytes));
      }
    }
    List<List<Number>> kept =
        new History(capped)
            .series(new Address(5), Instant.EPOCH, Samples.START.plusSeconds(batches))
            .get(0)
            .points();
    assertTrue(kept.size() > 1 && kept.size() < batches, kept.size() + " batches");
    assertEquals(batches - kept.size(), kept.get(0).get(1).intValue(), "the newest are kept");
    assertTrue(Files.size(capped.resolve(Store.FILE)) < 1.5 * maxBytes);
  }

  @Test
  void aReadingIsStoredOnceThoughTwoGatewaysDateItDifferently() throws IOException {
    assertEquals(
        1, write(START, Samples.reading(2, 0, START, 20.5), Samples.reading(2, 0, START, 20.5)));
    assertEquals(0, write(START, Samples.reading(2, 0, START.plusSeconds(3), 20.5)));
    assertEquals(
        List.of(
            "2026-05-01T12:00:00Z,\"00000002\",\"00000002\",\"air\",\"temperature\",20.5,\"Cel\",,false,\"00000002-00000009-0\""),
        rows());
    assertTrue(Files.exists(folder.resolve(Store.FILE)));
  }

  @Test
  void filingKeepsEachReadingOnceAndInItsOrder() throws IOException {
    int perBatch = 14;
    int readings = (Store.MAX_RECENT_ROWS / perBatch + 3) * perBatch;
    try (Store store = new Store(folder)) {
      for (int first = 0; first < readings; first += perBatch) {
        Store.Batch batch = new Store.Batch();
        IntStream.range(first, first + perBatch)
            .forEach(i -> batch.readings.add(Samples.reading(2, i, START, i)));
        batch.readings.add(Samples.reading(2, 0, START, 0));
        assertEquals(perBatch, store.write(batch, START));
      }
    }
    // A batch that is filed at once repeats the last readings, which are not filed yet.
    assertEquals(
        0,
        write(
            START,
            IntStream.range(0, readings)
                .mapToObj(i -> Samples.reading(2, i, START, i))
                .toArray(ReadingMessage[]::new)));
    assertEquals(
        IntStream.range(0, readings).boxed().toList(),
        rows().stream().map(row -> (int) Double.parseDouble(row.split(",", -1)[5])).toList());
  }

  @Test
  void readingsAreSalvagedFromEverySchema() throws IOException {
    Path file = folder.resolve(Store.FILE);
    try (Database first = Database.open(file, Schema.MIGRATIONS.subList(0, 1))) {
      first.update(
          "INSERT INTO reading VALUES ('a', '00000002', 'air', 'value', 1, '', NULL, 0, 0, 0)");
    }
    Salvage.replace(file, Schema.MIGRATIONS);
    write(START, Samples.reading(2, 0, START, 1));
    Salvage.replace(file, Schema.MIGRATIONS);
    assertEquals(2, rows().size());
  }

  @Test
  void retentionGoesByTheTimeOfStoring() throws IOException {
    write(START, Samples.reading(2, 0, START, 1));
    write(START.plusSeconds(100), Samples.reading(2, 1, Instant.EPOCH, 2));
    try (Store store = new Store(folder)) {
      assertTrue(store.prune(START.plusSeconds(100), Retention.of(Duration.ofSeconds(50))));
      assertFalse(store.prune(START.plusSeconds(100), Retention.of(Duration.ofSeconds(50))));
    }
    assertEquals(1, rows().size());
    assertTrue(rows().get(0).startsWith("1970"));
  }

  private List<String> hours() throws IOException {
    StringWriter csv = new StringWriter();
    new History(folder).writeHourlyCsv(ALL, csv);
    return csv.toString().lines().skip(1).map(row -> row.replace("\"", "")).toList();
  }

  private void prune(Instant now, Retention retention) throws IOException {
    try (Store store = new Store(folder)) {
      for (boolean more = true; more; ) {
        more = store.prune(now, retention);
      }
    }
  }

  @Test
  void oldReadingsBecomeHourlyFiguresWhichALateOneJoins() throws IOException {
    Retention retention = new Retention(DAY, DAY.multipliedBy(10), Long.MAX_VALUE);
    write(
        START,
        Samples.reading(2, 0, START, 1),
        Samples.reading(2, 1, START.plusSeconds(3599), 2),
        Samples.reading(2, 2, START.plusSeconds(3600), 7));
    write(START.plus(DAY), Samples.reading(2, 3, START.plusSeconds(60), 9));
    prune(START.plus(DAY).plusSeconds(1), retention);
    assertEquals(1, rows().size());
    List<List<Number>> points =
        new History(folder).series(new Address(2), ALL.from(), ALL.to()).get(0).points();
    assertEquals(
        List.of(List.of(1.5, 1.0, 2.0), List.of(9.0, 9.0, 9.0), List.of(7.0, 7.0, 7.0)),
        points.stream().map(point -> point.subList(1, 4)).toList());

    prune(START.plus(DAY.multipliedBy(3)), retention);
    List<String> expected =
        List.of(
            "2026-05-01T12:00:00Z,00000002,00000002,air,temperature,Cel,1,4,9,3",
            "2026-05-01T13:00:00Z,00000002,00000002,air,temperature,Cel,7,7,7,1");
    assertEquals(expected, hours());
    assertEquals(List.of(), rows());

    Instant later = START.plus(DAY.multipliedBy(11));
    prune(later, Retention.of(DAY));
    assertEquals(expected, hours(), "a configuration without the key deletes none");
    prune(later, retention);
    assertEquals(List.of(), hours());
  }

  @Test
  void underItsCapAStoreTurnsReadingsIntoHourlyFiguresBeforeItLosesAny() throws IOException {
    int readings = 6000;
    write(
        START,
        IntStream.range(0, readings)
            .mapToObj(i -> Samples.reading(2, i, START.plusSeconds(60L * i), 1))
            .toArray(ReadingMessage[]::new));
    prune(START, new Retention(DAY, DAY.multipliedBy(10), 600_000));
    assertTrue(rows().size() < readings);
    assertEquals(
        readings,
        rows().size()
            + hours().stream().mapToInt(row -> Integer.parseInt(row.split(",", -1)[9])).sum());
  }

  @Test
  void aRowThatIsDatedAheadDoesNotMakeTheCapTakeTheNewestReadings() throws IOException {
    write(START.plus(DAY), Samples.reading(3, 0, START, 1));
    write(
        START,
        IntStream.range(0, 24_000)
            .mapToObj(i -> Samples.reading(2, i, START.plusSeconds(1800L * i), 1))
            .toArray(ReadingMessage[]::new));
    prune(START, new Retention(DAY, DAY.multipliedBy(10), 2_000_000));
    int hours = hours().size();
    assertTrue(rows().size() > hours / 2, rows().size() + " readings, " + hours + " hours");
    assertTrue(rows().size() + 2 * hours < 24_000, "hourly figures have gone too");
  }

  @Test
  void everyRowOfAReleasedHistoryOutlivesTheMigration() throws IOException {
    Path file =
        Files.copy(
            Path.of("../compat/samples/farm/barn/state/gateway/history.db"),
            folder.resolve(Store.FILE));
    Map<String, List<String>> released = new HashMap<>();
    try (Database before = Database.openForReading(file, 1)) {
      for (String table : List.of("reading", "topology", "event", "node")) {
        List<String> columns =
            before.list("SELECT name FROM pragma_table_info(?)", row -> row.getString(1), table);
        String query =
            "SELECT json_array(quote(%s)) FROM %s"
                .formatted(String.join("), quote(", columns), table);
        released.put(query, before.list(query, row -> row.getString(1)));
      }
    }
    new Store(folder).close();
    try (Database after = Database.openForReading(file, Schema.MIGRATIONS.size())) {
      for (String query : released.keySet()) {
        assertFalse(released.get(query).isEmpty(), query);
        assertEquals(released.get(query), after.list(query, row -> row.getString(1)));
      }
    }
    assertEquals(List.of(), hours());
  }

  @Test
  void aSpanOfAllNodesHasTheirRowsInTheOrderOfStoringAlsoIfSomeCameLate() throws IOException {
    // So many are filed at once. Each node has one early, one late and one within the span.
    int[] timesS = {50, 0, 99};
    write(
        START,
        IntStream.range(0, 30)
            .mapToObj(i -> Samples.reading(20 - i % 10, i, START.plusSeconds(timesS[i % 3]), i))
            .toArray(ReadingMessage[]::new));
    write(START, Samples.reading(2, 0, START.plusSeconds(40), 30));
    StringWriter csv = new StringWriter();
    new History(folder)
        .writeReadingsCsv(
            new History.Range(null, START.plusSeconds(40), START.plusSeconds(60)), csv);
    assertEquals(
        IntStream.rangeClosed(0, 10).map(i -> 3 * i).boxed().toList(),
        csv.toString().lines().skip(1).map(row -> Integer.valueOf(row.split(",", -1)[5])).toList());
  }

  @Test
  void aChartIsThinnedButKeepsItsPeak() throws IOException {
    write(
        START,
        IntStream.range(0, 2000)
            .mapToObj(i -> Samples.reading(2, i, START.plusSeconds(i), i == 777 ? 99 : 20))
            .toArray(ReadingMessage[]::new));
    List<List<Number>> points =
        new History(folder).series(new Address(2), ALL.from(), ALL.to()).get(0).points();
    assertTrue(points.size() > 200 && points.size() <= 241, points.size() + " points");
    assertEquals(
        99, points.stream().mapToDouble(point -> point.get(3).doubleValue()).max().orElseThrow());
  }

  @Test
  void statesAndTheirHistoryOutliveARestart() throws IOException {
    StateMessage state = Samples.state(2, 0, START, 1, 3);
    Store.Batch batch = new Store.Batch();
    batch.latestStates.put(state.address(), state);
    batch.changedStates.add(state);
    try (Store store = new Store(folder)) {
      store.write(batch, START);
    }
    List<StateMessage> restored = new ArrayList<>();
    new History(folder).eachLatestState(restored::add);
    assertEquals(List.of(state), restored);
    StringWriter csv = new StringWriter();
    new History(folder).writeLinksCsv(ALL, csv);
    assertTrue(
        csv.toString()
            .endsWith(
                "2026-05-01T12:00:00Z,\"00000002\",\"00000002\",\"00000003\",4,1,1,false\r\n"),
        csv.toString());
  }

  @Test
  void aLaterReleasesStoreIsRefusedAndLeftAlone() throws IOException {
    write(START, Samples.reading(2, 0, START, 1));
    Path file = folder.resolve(Store.FILE);
    Database.open(
            file,
            Stream.concat(Schema.MIGRATIONS.stream(), Stream.of(List.of("CREATE TABLE more (x)")))
                .toList())
        .close();
    byte[] before = Files.readAllBytes(file);
    assertTrue(
        assertThrows(IOException.class, () -> new Store(folder))
            .getMessage()
            .contains("later release"));
    assertArrayEquals(before, Files.readAllBytes(file));
  }

  @Test
  void aNoticeCorrectsTheReadingsBeforeAndAfterItOnce() throws IOException {
    write(
        START,
        Samples.reading(2, 0, START, 0).datedBy("slow", false),
        Samples.reading(2, 1, START, 1).datedBy("right", false));
    Store.Batch batch = new Store.Batch();
    batch.notices.addAll(
        Collections.nCopies(2, new ClockNotice(1, "slow", new Address(1), 60_000)));
    batch.readings.add(Samples.reading(2, 2, START, 2).datedBy("slow", false));
    try (Store store = new Store(folder)) {
      store.write(batch, START);
    }
    assertEquals(
        List.of("12:01 true", "12:00 false", "12:01 true"),
        rows().stream().map(row -> row.substring(11, 16) + " " + row.split(",", -1)[8]).toList());
  }

  /** Its row lags while the readings are recent, and is brought up to date when they are filed. */
  @Test
  void aDevicesLastReadingIsRightAfterEveryCommit() throws IOException {
    long seed = Long.getLong("seed", 1);
    System.out.println("seed " + seed);
    Random random = new Random(seed);
    Map<Integer, ReadingMessage> expected = new HashMap<>();
    try (Store store = new Store(folder)) {
      for (int sequence = 2; sequence < 300; sequence += 2) {
        int node = 2 + random.nextInt(3);
        ReadingMessage reading =
            Samples.reading(node, sequence, START.plusSeconds(sequence), random.nextInt(300) / 10.0)
                .datedBy("clock-" + sequence / 100, random.nextInt(9) == 0);
        Store.Batch batch = new Store.Batch();
        batch.readings.add(reading);
        batch.latest(reading);
        if (random.nextBoolean()) {
          batch.readings.add(Samples.reading(node, sequence - 1, START, -1)); // It has come late.
        }
        store.write(batch, START);
        expected.put(node, reading);
        if (random.nextInt(20) == 0) {
          store.prune(START, new Retention(DAY, Duration.ZERO, Long.MAX_VALUE));
        }
        Set<ReadingMessage> shown = new HashSet<>();
        new History(folder).eachLatestReading(shown::add);
        assertEquals(Set.copyOf(expected.values()), shown);
      }
    }
  }
}
