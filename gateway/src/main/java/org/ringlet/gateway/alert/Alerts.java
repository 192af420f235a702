package org.ringlet.gateway.alert;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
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

/** Watches a collector, and delivers its alerts in order. A file keeps them across restarts. */
public final class Alerts implements AutoCloseable {
  public static final String FILE = "alerts";

  private static final Duration STEP = Duration.ofSeconds(1);
  private static final Duration LAST_ANSWER_WAIT = Duration.ofSeconds(10);

  /** The oldest are given up beyond this. */
  private static final int MAX_UNSENT = 512;

  /** However large the mesh, looking for alerts takes at most a twentieth of the time. */
  private static final int PAUSE_PER_EVALUATION = 20;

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
  private final @Nullable WebhookQueue webhook;
  private final Deque<Alert> forMqtt;

  private final Worker worker = new Worker("alerts", STEP, this::step);
  private final long startNs = System.nanoTime();
  private long evaluationDueNs = startNs;

  private volatile List<Alert> open;

  private Alerts(GatewayConfig config, Collector collector, Instant started) {
    this.collector = collector;
    topic = new Topics(config.network()).alert();
    file = new JsonFile<>(config.dataDirectory(), FILE, Content.class, "alerts", "alerts");
    Content stored = file.loadOr(new Content(Json.VERSION, List.of(), List.of(), List.of()));
    Alerting.Webhook hook = config.alerting().webhook();
    webhook =
        hook == null
            ? null
            : new WebhookQueue(
                new WebhookClient(hook, config.network())::post, stored.forWebhook());
    open = stored.open();
    forMqtt = new ArrayDeque<>(stored.forMqtt());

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
    return Stream.concat(
            file.problem().stream(),
            Stream.ofNullable(webhook).flatMap(queue -> queue.problem().stream()))
        .toList();
  }

  private void step() {
    if (System.nanoTime() - evaluationDueNs >= 0) {
      evaluate();
    }
    // On disk first, so that a crash may repeat a message and cannot lose one.
    save();
    while (!forMqtt.isEmpty() && collector.publish(topic, Json.bytes(forMqtt.element()))) {
      forMqtt.remove();
    }
    if (webhook != null) {
      webhook.step(uptime(), worker::wake);
    }
    save();
  }

  private void evaluate() {
    long beginNs = System.nanoTime();
    Snapshot mesh = collector.snapshot();
    List<Alert> due =
        tracker.update(mesh, collector.allFindings(mesh), collector.isConnected(), uptime());
    for (Alert alert : due) {
      append(forMqtt, alert);
      if (webhook != null) {
        webhook.add(alert);
      }
    }
    open = tracker.open();
    evaluationDueNs = beginNs + PAUSE_PER_EVALUATION * (System.nanoTime() - beginNs);
  }

  static void append(Deque<Alert> unsent, Alert alert) {
    if (unsent.size() >= MAX_UNSENT) {
      unsent.remove();
    }
    unsent.add(alert);
  }

  private Duration uptime() {
    return Duration.ofNanos(System.nanoTime() - startNs);
  }

  private void save() {
    List<Alert> forWebhook = webhook == null ? List.of() : webhook.waiting();
    file.save(new Content(Json.VERSION, open, List.copyOf(forMqtt), forWebhook));
  }

  @Override
  public void close() {
    worker.close();
    if (webhook != null) {
      webhook.finish(uptime(), LAST_ANSWER_WAIT);
      save();
    }
  }
}
