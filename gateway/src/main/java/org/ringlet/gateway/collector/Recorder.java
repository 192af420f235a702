package org.ringlet.gateway.collector;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.CollectorStats;
import org.ringlet.gateway.mqtt.EventCounts;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.mqtt.Receipt;
import org.ringlet.gateway.mqtt.Spooled;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.gateway.store.Database;
import org.ringlet.gateway.store.Event;
import org.ringlet.gateway.store.Store;
import org.ringlet.hal.FileStorage;
import org.ringlet.node.text.TextFile;
import org.tinylog.Logger;

/**
 * Gathers what the collector has taken, writes it to the store, and then gives the bridges their
 * receipts. While the store fails it gives none, so the bridges keep the readings.
 */
final class Recorder implements AutoCloseable {
  /** Each transaction wears the card, and a reading is promised to be stored within 30 s. */
  private static final Duration COMMIT_INTERVAL = Duration.ofSeconds(25);

  /** Enough to be worth a transaction at once. */
  private static final int FULL_BATCH = 16;

  private static final Duration RETRY = Duration.ofSeconds(5);

  /**
   * An attempt may read or copy the whole file, so the pause is so many times as long as it took.
   */
  private static final int RETRY_PER_ATTEMPT = 10;

  /** Pruning rewrites a part of each index for every node, however few rows it deletes. */
  private static final Duration PRUNE_INTERVAL = Duration.ofHours(6);

  private static final int MAX_UNWRITTEN_EVENTS = 1000;

  /** The finding comes while there are still some weeks of space for a farm's history. */
  private static final long LOW_SPACE_BYTES = 256L << 20;

  /** Hears from the store. */
  interface Listener {
    /** The history can be read. */
    void onOpen() throws IOException;

    /** Nothing has come from this node for as long as the retention. */
    void onSilent(String node);
  }

  /** Bridges know a collector by it, across restarts. */
  final String id;

  private final GatewayConfig config;
  private final Topics topics;
  private final EventCounts<Verdict> verdicts;
  private final Listener listener;
  private final BiConsumer<String, byte[]> publish;
  private Store.Batch batch = new Store.Batch();
  private @Nullable Store store;
  private Instant steadyAtOpen = Instant.EPOCH;
  private long openedNs;
  private long emptyNs = System.nanoTime();
  private long retryNs = System.nanoTime();
  private long pruneDueNs = System.nanoTime();
  private long statsDueNs = System.nanoTime();
  private int run = ThreadLocalRandom.current().nextInt();
  private boolean urgent;
  private boolean idStored;
  private volatile List<Event> unwrittenEvents = List.of();
  private volatile boolean damageSuspected;
  private volatile @Nullable String failure;
  private volatile @Nullable String damage;

  Recorder(
      GatewayConfig config,
      EventCounts<Verdict> verdicts,
      Listener listener,
      BiConsumer<String, byte[]> publish) {
    this.config = config;
    this.topics = new Topics(config.network());
    this.verdicts = verdicts;
    this.listener = listener;
    this.publish = publish;
    String kept = readId();
    idStored = CollectorStats.ID.matcher(kept).matches();
    id = idStored ? kept : HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextInt());
  }

  private String readId() {
    try {
      return new String(FileStorage.at(config.dataDirectory()).read(Collector.ID_FILE), UTF_8)
          .strip();
    } catch (IOException unreadable) {
      return "";
    }
  }

  Store.Batch batch() {
    return batch;
  }

  /** Somebody waits for what is in the batch. */
  void commitSoon() {
    urgent = true;
  }

  /** Any thread may say that a query has met damage. */
  void onDamage() {
    damageSuspected = true;
  }

  /** Readings may have been missed, so the bridges are to send what has no receipt. */
  void onConnected() {
    run++;
    publishStatsSoon();
  }

  void publishStatsSoon() {
    statsDueNs = System.nanoTime();
  }

  void step() {
    long nowNs = System.nanoTime();
    if (nowNs - retryNs >= 0) {
      try {
        write(nowNs);
      } catch (IOException e) {
        fail(e);
        retryNs =
            System.nanoTime()
                + Math.max(RETRY.toNanos(), RETRY_PER_ATTEMPT * (System.nanoTime() - nowNs));
      }
    }
    if (failure != null) {
      // The bridges send these again. The nodes' states stay, and take no more room than they do.
      batch.readings.clear();
      batch.notices.clear();
      batch.changedStates.clear();
      batch.signals.clear();
      batch.events.subList(0, Math.max(0, batch.events.size() - MAX_UNWRITTEN_EVENTS)).clear();
    }
    unwrittenEvents = List.copyOf(batch.events);
    // A bridge would keep readings for ever for an id that is gone after the next restart.
    if (idStored && nowNs - statsDueNs >= 0) {
      statsDueNs = nowNs + BridgeStats.INTERVAL.toNanos();
      publish.accept(
          topics.collector(id, "stats"),
          Json.bytes(new CollectorStats(Json.VERSION, run, failure == null)));
    }
  }

  private void write(long nowNs) throws IOException {
    if (damageSuspected) {
      closeStore();
    } else if (store != null && !store.isInPlace()) {
      damage = Store.FILE + " was deleted or moved while in use. A new one has been created.";
      Logger.warn("{}", damage);
      store.checkpoint();
      closeStore();
      idStored = false; // Its file may have gone too.
    }
    Store open = store == null ? open() : store;
    Instant now = steadyNow();
    if (batch.isEmpty()) {
      emptyNs = nowNs;
    } else if (urgent
        || batch.isUrgent()
        || batch.events.size() + batch.changedStates.size() + batch.signals.size()
            >= MAX_UNWRITTEN_EVENTS
        || batch.readings.size() >= FULL_BATCH
        || nowNs - emptyNs >= COMMIT_INTERVAL.toNanos()) {
      int fresh = open.write(batch, now);
      verdicts.add(Verdict.ACCEPTED, fresh);
      verdicts.add(Verdict.DUPLICATE, batch.readings.size() - fresh);
      giveReceipts();
      batch = new Store.Batch();
      emptyNs = nowNs;
    }
    urgent = false;
    if (nowNs - pruneDueNs >= 0) {
      boolean more = open.prune(now, config.retention());
      pruneDueNs = nowNs + (more ? 0 : PRUNE_INTERVAL.toNanos());
      open.silentSince(now.minus(config.retention().whole())).forEach(listener::onSilent);
    }
    if (failure != null) {
      Logger.info("History is written again");
      failure = null;
      onConnected();
    }
  }

  private Store open() throws IOException {
    Store opened = new Store(config.dataDirectory(), damageSuspected, text -> damage = text);
    damageSuspected = false;
    store = opened;
    steadyAtOpen = opened.steadyTime(Instant.now());
    openedNs = System.nanoTime();
    pruneDueNs = retryNs;
    listener.onOpen();
    if (!idStored) {
      FileStorage.at(config.dataDirectory())
          .replace(Collector.ID_FILE, (id + "\n").getBytes(UTF_8));
      idStored = true;
    }
    return opened;
  }

  private Instant steadyNow() {
    return steadyAtOpen.plusNanos(System.nanoTime() - openedNs);
  }

  /** The store is opened afresh, since its file may have been mended or replaced by then. */
  private void fail(IOException cause) {
    String reason =
        cause instanceof FileSystemException file
            ? file.getFile() + ": " + TextFile.reason(file)
            : TextFile.reason(cause);
    if (failure == null) {
      Logger.error("History cannot be written: {}", reason);
      publishStatsSoon();
    }
    failure = reason;
    damageSuspected |= Database.isDamage(cause);
    urgent = true;
    closeStore();
  }

  private void giveReceipts() {
    Stream.concat(batch.readings.stream(), batch.notices.stream())
        .collect(
            Collectors.groupingBy(
                Spooled::via, Collectors.mapping(Spooled::id, Collectors.toList())))
        .forEach(
            (gateway, ids) -> {
              for (int from = 0; from < ids.size(); from += Receipt.MAX_IDS) {
                Receipt receipt =
                    new Receipt(
                        Json.VERSION,
                        ids.subList(from, Math.min(ids.size(), from + Receipt.MAX_IDS)),
                        id);
                publish.accept(topics.gateway(gateway, "receipt"), Json.bytes(receipt));
              }
            });
  }

  /** Oldest first, for any thread. */
  List<Event> unwrittenEvents() {
    return unwrittenEvents;
  }

  boolean isFailing() {
    return failure != null;
  }

  List<Problem> problems() {
    List<Problem> problems = new ArrayList<>();
    String cause = failure;
    long freeBytes = config.dataDirectory().toFile().getUsableSpace();
    if (cause != null) {
      String text = "History cannot be written (" + cause + "). The bridges keep the readings.";
      problems.add(new Problem("store", true, text));
    } else if (freeBytes > 0 && freeBytes < LOW_SPACE_BYTES) {
      String text =
          "The disk with the history has only %d MB free. Free some space, or set [store] max_size_mb.";
      problems.add(new Problem("disk", false, text.formatted(freeBytes >> 20)));
    }
    Optional.ofNullable(damage)
        .ifPresent(text -> problems.add(new Problem("store_damaged", false, text)));
    return problems;
  }

  private void closeStore() {
    if (store != null) {
      store.close();
      store = null;
    }
  }

  @Override
  public void close() {
    if (store != null) {
      urgent = true;
      pruneDueNs = System.nanoTime();
      step();
    }
    closeStore();
  }
}
