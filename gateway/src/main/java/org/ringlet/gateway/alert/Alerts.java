package org.ringlet.gateway.alert;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.collector.Snapshot;
import org.ringlet.gateway.config.Alerting;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.gateway.mqtt.Worker;
import org.ringlet.gateway.store.JsonFile;
import org.tinylog.Logger;

/** Watches a collector, and delivers its alerts in order. A file keeps them across restarts. */
public final class Alerts implements AutoCloseable {
  public static final String FILE = "alerts";

  private static final String WEBHOOK_KIND = "webhook";
  private static final Duration STEP = Duration.ofSeconds(1);
  private static final Duration FIRST_RETRY = Duration.ofSeconds(2);
  private static final Duration LONGEST_RETRY = Duration.ofMinutes(5);

  /** The oldest are given up beyond this. */
  private static final int MAX_UNSENT = 512;

  /** However large the mesh, judging it takes at most one part in so many of the time. */
  private static final int REST_PER_WORK = 20;

  record Content(int v, List<Alert> open, List<Alert> forMqtt, List<Alert> forWebhook) {
    Content {
      JsonFile.require(v, open);
      JsonFile.require(v, forMqtt);
      JsonFile.require(v, forWebhook);
    }
  }

  private final Collector collector;
  private final String topic;
  private final JsonFile<Content> file;
  private final AlertTracker tracker;
  private final @Nullable WebhookClient webhook;
  private final Deque<Alert> forMqtt;
  private final Deque<Alert> forWebhook;
  private final Worker worker = new Worker("alerts", STEP, this::step);
  private final long startNs = System.nanoTime();
  private long judgeNs = startNs;
  private long retryNs = startNs;
  private long retryPauseNs = FIRST_RETRY.toNanos();
  private volatile List<Alert> open;
  private volatile @Nullable Problem undelivered;

  private Alerts(GatewayConfig config, Collector collector, Instant started) {
    this.collector = collector;
    topic = new Topics(config.network()).alert();
    file = new JsonFile<>(config.dataDirectory(), FILE, Content.class, "alerts", "alerts");
    Content stored = file.loadOr(new Content(Json.VERSION, List.of(), List.of(), List.of()));
    Alerting.Webhook hook = config.alerting().webhook();
    webhook = hook == null ? null : new WebhookClient(hook, config.network());
    open = stored.open();
    forMqtt = new ArrayDeque<>(stored.forMqtt());
    forWebhook = new ArrayDeque<>(hook == null ? List.of() : stored.forWebhook());
    tracker = new AlertTracker(config.alerting().after(), open, started);
  }

  /** {@code started} is when the collector was. */
  public static Alerts start(GatewayConfig config, Collector collector, Instant started) {
    Alerts alerts = new Alerts(config, collector, started);
    collector.thresholds().resume(alerts.open.stream().map(Alert::cause).toList());
    collector.watch(alerts::problems);
    alerts.worker.start();
    return alerts;
  }

  public List<Alert> open() {
    return open;
  }

  private List<Problem> problems() {
    return Stream.concat(file.problem().stream(), Stream.ofNullable(undelivered)).toList();
  }

  private void step() {
    if (System.nanoTime() - judgeNs >= 0) {
      judge();
    }
    // On disk first, so that a crash may repeat a message and cannot lose one.
    save();
    while (!forMqtt.isEmpty() && collector.publish(topic, Json.bytes(forMqtt.element()))) {
      forMqtt.remove();
    }
    if (webhook != null) {
      post(webhook);
    }
    save();
  }

  private void judge() {
    long beginNs = System.nanoTime();
    Snapshot mesh = collector.snapshot();
    List<Alert> due =
        tracker.update(
            mesh,
            collector.allFindings(mesh),
            collector.isConnected(),
            Duration.ofNanos(beginNs - startNs));
    for (Alert alert : due) {
      append(forMqtt, alert);
      // By the time that it could be told of its own failure, that would be over.
      if (webhook != null && !alert.kind().equals(WEBHOOK_KIND)) {
        append(forWebhook, alert);
      }
    }
    open = tracker.open();
    judgeNs = beginNs + REST_PER_WORK * (System.nanoTime() - beginNs);
  }

  private static void append(Deque<Alert> unsent, Alert alert) {
    if (unsent.size() >= MAX_UNSENT) {
      unsent.remove();
    }
    unsent.add(alert);
  }

  private void post(WebhookClient client) {
    while (!forWebhook.isEmpty() && worker.isOpen() && System.nanoTime() - retryNs >= 0) {
      Optional<String> failure = client.post(forWebhook.element());
      if (failure.isEmpty()) {
        forWebhook.remove();
        retryPauseNs = FIRST_RETRY.toNanos();
        undelivered = null;
      } else {
        if (undelivered == null) {
          Logger.warn("{}; trying again", failure.get());
        }
        undelivered = new Problem(WEBHOOK_KIND, false, failure.get() + ", so alerts are waiting.");
        retryNs = System.nanoTime() + retryPauseNs;
        retryPauseNs = Math.min(LONGEST_RETRY.toNanos(), 2 * retryPauseNs);
      }
    }
  }

  private void save() {
    file.save(new Content(Json.VERSION, open, List.copyOf(forMqtt), List.copyOf(forWebhook)));
  }

  @Override
  public void close() {
    worker.close();
  }
}
