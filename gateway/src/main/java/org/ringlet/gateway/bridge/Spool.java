package org.ringlet.gateway.bridge;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.clock.ClockTrust;
import org.ringlet.gateway.mqtt.ClockNotice;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.Spooled;
import org.ringlet.hal.FileStorage;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;
import org.tinylog.Logger;

/**
 * The readings that this gateway has acknowledged, on disk until they are safe elsewhere. It is a
 * log in a folder of journals, each named after its first position. A reading costs the card at
 * most one write, and how far each reader has come is written along with it.
 */
final class Spool {
  static final int SEGMENT_ENTRIES = 256;

  private static final int VERSION = 2;
  private static final Pattern SEGMENT_NAME = Pattern.compile("\\d{15}");
  private static final long MAX_POSITION = 999_999_999_999_999L;
  private static final int MARKS = 0;
  private static final int READING = 1;
  private static final int NOTICE = 2;

  record Entry(long position, Spooled message) {}

  /**
   * What is known besides the entries. The last that was written holds.
   *
   * @param published the broker has taken all entries below this position
   * @param collectors for each one, the position below which it has stored all entries
   */
  record Marks(long published, Map<String, Long> collectors, ClockTrust.Memory clock) {
    Marks {
      collectors = Map.copyOf(collectors);
      Objects.requireNonNull(clock);
    }
  }

  private record Segment(long first, Journal journal, List<Entry> entries) {}

  private final Path folder;
  private final Storage storage;
  private final NavigableSet<Long> firsts = new TreeSet<>();
  private Segment tail;
  private Segment lastRead;
  private Marks marks = new Marks(0, Map.of(), ClockTrust.Memory.NONE);
  private @Nullable Marks written;
  private long writtenNs = System.nanoTime();
  private long end;
  private boolean tailTorn;

  /** So many of the tail's last entries are only in memory. */
  private int gathered;

  private @Nullable String damage;

  /** Writes nothing that it needs, so it also opens on a card that is full or read-only. */
  Spool(Path folder) throws IOException {
    this.folder = folder;
    storage = FileStorage.at(folder);
    if (Files.exists(folder)) {
      try (Stream<Path> files = Files.list(folder)) {
        files
            .map(file -> file.getFileName().toString())
            .filter(SEGMENT_NAME.asMatchPredicate())
            .forEach(name -> firsts.add(Long.parseLong(name)));
      }
    }
    tail = read(firsts.isEmpty() ? 0 : firsts.last(), true);
    for (Long first = firsts.lower(tail.first);
        written == null && first != null;
        first = firsts.lower(first)) {
      read(first, true);
    }
    lastRead = tail;
    // Damage may have taken entries whose positions the readers have passed.
    end =
        LongStream.concat(
                LongStream.of(tail.first, marks.published),
                Stream.concat(
                        tail.entries.stream().map(entry -> entry.position + 1),
                        marks.collectors.values().stream())
                    .mapToLong(Long::longValue))
            .max()
            .orElseThrow();
  }

  private static String name(long first) {
    return String.format(Locale.ROOT, "%015d", first);
  }

  private Segment read(long first, boolean withMarks) throws IOException {
    Counters counters = new Counters();
    Segment segment =
        new Segment(first, new Journal(storage, name(first), VERSION, counters), new ArrayList<>());
    List<byte[]> whole = new ArrayList<>();
    for (byte[] record : segment.journal.read()) {
      try {
        restore(new WireReader(record), segment, withMarks);
        whole.add(record);
      } catch (MalformedException e) {
        counters.add(Counter.STORAGE_DAMAGE);
      }
    }
    if (counters.get(Counter.STORAGE_DAMAGE) > 0) {
      setAside(segment, whole);
    }
    return segment;
  }

  private void restore(WireReader in, Segment segment, boolean withMarks) {
    int type = in.u8();
    if (type == MARKS) {
      Marks stored = Json.parse(in.rest(), Marks.class);
      WireReader.require(
          isPosition(stored.published)
              && stored.collectors.values().stream().allMatch(Spool::isPosition),
          "no position");
      if (withMarks) {
        marks = stored;
        written = stored;
      }
    } else {
      long position = in.i64();
      WireReader.require(isPosition(position) && position >= segment.first, "no position");
      segment.entries.add(
          new Entry(
              position,
              type == NOTICE
                  ? Json.parse(in.rest(), ClockNotice.class)
                  : Json.parse(in.rest(), ReadingMessage.class)));
    }
  }

  private static boolean isPosition(long position) {
    return position >= 0 && position < MAX_POSITION;
  }

  private void setAside(Segment segment, List<byte[]> whole) {
    Path file = folder.resolve(name(segment.first));
    damage =
        "A file of the spool was damaged; its %d intact readings are kept."
            .formatted(segment.entries.size());
    try {
      Path aside = Files.copy(file, folder.resolve("damaged"), StandardCopyOption.REPLACE_EXISTING);
      segment.journal.replace(whole);
      damage += " The file is set aside as " + aside + ".";
    } catch (IOException e) {
      Logger.debug(e, "the damaged file stays as it is");
    }
    Logger.error("{}", damage);
  }

  /** The messages and the marks are on disk once this returns. */
  synchronized void add(List<? extends Spooled> messages) throws IOException {
    if (tail.entries.size() >= SEGMENT_ENTRIES && !tailTorn && gathered == 0) {
      tail = read(end, false);
    }
    List<Entry> entries = new ArrayList<>();
    messages.forEach(message -> entries.add(new Entry(end + entries.size(), message)));
    List<byte[]> records = new ArrayList<>();
    // By now every reader has most of the entries that are only in memory, so those need never be
    // written.
    long oldestNeeded = oldestNeeded();
    Stream.concat(
            tail.entries.stream()
                .skip(tailTorn ? 0 : tail.entries.size() - gathered)
                .filter(entry -> entry.position >= oldestNeeded),
            entries.stream())
        .forEach(entry -> records.add(record(entry)));
    records.add(new WireWriter().u8(MARKS).bytes(Json.bytes(marks)).toBytes());
    if (firsts.isEmpty()) {
      FileStorage.open(folder);
    }
    // A write that fails may leave half a record, which the next one then replaces.
    boolean torn = tailTorn;
    tailTorn = true;
    if (torn) {
      tail.journal.replace(records);
    } else {
      tail.journal.append(records);
    }
    tailTorn = false;
    gathered = 0;
    firsts.add(tail.first);
    tail.entries.addAll(entries);
    end += entries.size();
    written = marks;
    writtenNs = System.nanoTime();
  }

  /** Adds a message that the next {@link #add} writes. False if that is due now. */
  synchronized boolean gather(Spooled message) {
    if (tail.entries.size() >= SEGMENT_ENTRIES || !firsts.contains(tail.first)) {
      return false;
    }
    tail.entries.add(new Entry(end++, message));
    gathered++;
    return true;
  }

  synchronized boolean hasGathered() {
    return gathered > 0;
  }

  private static byte[] record(Entry entry) {
    WireWriter out = new WireWriter().u8(entry.message instanceof ClockNotice ? NOTICE : READING);
    return out.i64(entry.position).bytes(Json.bytes(entry.message)).toBytes();
  }

  /** Up to so many entries at or after a position, oldest first. Empty only if there are none. */
  synchronized List<Entry> from(long position, int count) throws IOException {
    for (long first : firsts.tailSet(Objects.requireNonNullElse(firsts.floor(position), 0L))) {
      if (first != tail.first && first != lastRead.first) {
        lastRead = read(first, false);
      }
      List<Entry> found =
          (first == tail.first ? tail : lastRead)
              .entries.stream().filter(entry -> entry.position >= position).limit(count).toList();
      if (!found.isEmpty()) {
        return found;
      }
    }
    return List.of();
  }

  /** The position of the next entry. */
  synchronized long end() {
    return end;
  }

  /** How many entries some reader still lacks. */
  synchronized int size() {
    return (int) Math.min(Integer.MAX_VALUE, end - oldestNeeded());
  }

  synchronized long oldestNeeded() {
    long oldestKept = firsts.isEmpty() ? end : firsts.first();
    return Math.max(
        oldestKept, marks.collectors.values().stream().reduce(marks.published, Math::min));
  }

  synchronized Marks marks() {
    return marks;
  }

  synchronized void markClock(ClockTrust.Memory clock) {
    marks = new Marks(marks.published, marks.collectors, clock);
  }

  /** Deletes the files that no reader needs any more. That also makes room on a full card. */
  synchronized void markReaders(long published, Map<String, Long> collectors) throws IOException {
    marks = new Marks(published, collectors, marks.clock);
    while (firsts.size() > 1 && firsts.higher(firsts.first()) <= oldestNeeded()) {
      Files.deleteIfExists(folder.resolve(name(firsts.pollFirst())));
    }
  }

  /** For how long no reading has carried the marks to the disk. */
  synchronized Duration sinceWritten() {
    return Duration.ofNanos(System.nanoTime() - writtenNs);
  }

  /** The marks on disk, if there are any. */
  synchronized Optional<Marks> written() {
    return Optional.ofNullable(written);
  }

  synchronized Optional<String> damage() {
    return Optional.ofNullable(damage);
  }
}
