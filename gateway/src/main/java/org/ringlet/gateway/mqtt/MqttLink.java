package org.ringlet.gateway.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.hivemq.client.mqtt.MqttClientSslConfig;
import com.hivemq.client.mqtt.MqttGlobalPublishFilter;
import com.hivemq.client.mqtt.datatypes.MqttQos;
import com.hivemq.client.mqtt.lifecycle.MqttDisconnectSource;
import com.hivemq.client.mqtt.mqtt3.Mqtt3AsyncClient;
import com.hivemq.client.mqtt.mqtt3.Mqtt3Client;
import com.hivemq.client.mqtt.mqtt3.Mqtt3ClientBuilder;
import com.hivemq.client.mqtt.mqtt3.message.publish.Mqtt3Publish;
import com.hivemq.client.mqtt.mqtt3.message.subscribe.Mqtt3Subscription;
import com.hivemq.client.mqtt.mqtt3.message.subscribe.suback.Mqtt3SubAck;
import com.hivemq.client.mqtt.mqtt3.message.subscribe.suback.Mqtt3SubAckReturnCode;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.Credentials;
import org.ringlet.hal.Threads;
import org.ringlet.node.text.Spelling;
import org.tinylog.Logger;

/**
 * A connection to the broker that keeps coming back, also after a first attempt has failed, and
 * subscribes anew each time. It keeps a retained status, with "offline" as its last will. Sessions
 * are clean: what must not be lost is repeated by its owner.
 */
public final class MqttLink implements AutoCloseable {
  private static final int MAX_IN_FLIGHT = 1000;
  private static final int MAX_TOPIC_BYTES = 0xffff;
  private static final int TIMEOUT_S = 10;
  private static final int GOODBYE_TIMEOUT_S = 2;
  private static final int KEEP_ALIVE_S = 20;
  private static final long MAX_PAUSE_MS = 8000;

  public interface Handler {
    /** An attempt begins, and the broker may have forgotten all that it said before. */
    default void connecting() {}

    /** The subscriptions are in place, and the status says "online". */
    void connected();

    /** One at a time. To block here is to hold back the broker. */
    void received(String topic, byte[] payload, boolean retained);
  }

  private final String role;
  private final String clientId;
  private final BrokerAccess broker;
  private final String statusTopic;
  private final List<String> filters;
  private final Handler handler;
  private final Worker keeper;

  /** The client's own threads are shared, and a handler that blocks would hold up other links. */
  private final ThreadPoolExecutor receiver;

  private volatile @Nullable Connection connection;
  private long pauseMs;
  private long nextAttemptNs = System.nanoTime();

  /** A client serves for one connection, so nothing of an earlier one is repeated on a later. */
  private record Connection(Mqtt3AsyncClient client, AtomicInteger inFlight) {
    boolean isUp() {
      return client.getState().isConnected();
    }
  }

  /** No other client with this status topic may have the same identity. */
  public MqttLink(
      String role,
      String identity,
      BrokerAccess broker,
      String statusTopic,
      List<String> filters,
      Handler handler) {
    this.role = role;
    // So the broker ends a connection of ours that it still holds before it takes the new one.
    UUID hash = UUID.nameUUIDFromBytes((statusTopic + identity).getBytes(UTF_8));
    clientId = "ringlet" + HexFormat.of().toHexDigits(hash.getMostSignificantBits());
    this.broker = broker;
    this.statusTopic = statusTopic;
    this.filters = filters;
    this.handler = handler;
    // The client hands it one task at a time, and its thread ends when it is idle.
    receiver =
        new ThreadPoolExecutor(
            0,
            1,
            1,
            TimeUnit.MINUTES,
            new LinkedBlockingQueue<>(),
            task -> Threads.vital(role + " inbox", task));
    keeper = new Worker(role + " mqtt", Duration.ofMillis(250), this::keepConnected);
  }

  public void start() {
    keeper.start();
  }

  public boolean isConnected() {
    Connection current = connection;
    return current != null && current.isUp();
  }

  public boolean isAlive() {
    return keeper.isAlive();
  }

  private void keepConnected() {
    if (isConnected() || System.nanoTime() - nextAttemptNs < 0) {
      return;
    }
    disconnect();
    try {
      connect();
      pauseMs = 0;
      Logger.info("{}: connected to {}", role, broker);
    } catch (IOException e) {
      if (pauseMs == 0) {
        Logger.warn("{}: cannot connect to {} ({}); trying on", role, broker, e.getMessage());
      }
      disconnect();
      pauseMs = Math.min(MAX_PAUSE_MS, 2 * pauseMs + 250);
      nextAttemptNs = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(pauseMs);
    }
  }

  private void connect() throws IOException {
    handler.connecting();
    Mqtt3AsyncClient client = newClient();
    client.publishes(MqttGlobalPublishFilter.ALL, this::onMessage, receiver);
    connection = new Connection(client, new AtomicInteger());
    await(
        client
            .connectWith()
            .keepAlive(KEEP_ALIVE_S)
            .willPublish(message(statusTopic, Topics.OFFLINE.getBytes(UTF_8), true))
            .send(),
        3 * TIMEOUT_S);
    Mqtt3SubAck granted =
        await(
            client
                .subscribeWith()
                .addSubscriptions(
                    filters.stream()
                        .map(
                            filter ->
                                Mqtt3Subscription.builder()
                                    .topicFilter(filter)
                                    .qos(MqttQos.AT_LEAST_ONCE)
                                    .build()))
                .send(),
            6 * TIMEOUT_S);
    if (granted.getReturnCodes().stream().anyMatch(Mqtt3SubAckReturnCode::isError)) {
      throw new IOException("the broker refuses a subscription");
    }
    announce();
    handler.connected();
  }

  private Mqtt3AsyncClient newClient() {
    URI url = URI.create(broker.url());
    Mqtt3ClientBuilder builder =
        Mqtt3Client.builder()
            .identifier(clientId)
            .transportConfig()
            .serverHost(url.getHost())
            .serverPort(url.getPort())
            .sslConfig(
                broker.isTls()
                    ? MqttClientSslConfig.builder().trustManagerFactory(broker.tls()).build()
                    : null)
            .socketConnectTimeout(TIMEOUT_S, TimeUnit.SECONDS)
            .mqttConnectTimeout(TIMEOUT_S, TimeUnit.SECONDS)
            .applyTransportConfig()
            .addDisconnectedListener(
                ended -> {
                  if (ended.getSource() != MqttDisconnectSource.USER
                      && ended.getClientConfig().getState().isConnected()) {
                    Logger.warn("{}: lost {} ({})", role, broker, describe(ended.getCause()));
                  }
                });
    Credentials login = broker.credentials();
    return (login == null
            ? builder
            : builder
                .simpleAuth()
                .username(login.user())
                .password(login.secret().getBytes(UTF_8))
                .applySimpleAuth())
        .buildAsync();
  }

  private static <T> T await(Future<T> result, int timeoutS) throws IOException {
    try {
      return result.get(timeoutS, TimeUnit.SECONDS);
    } catch (ExecutionException e) {
      throw new IOException(describe(e), e);
    } catch (TimeoutException e) {
      throw new IOException("no answer within " + timeoutS + " s", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IOException("interrupted", e);
    }
  }

  private static String describe(Throwable failure) {
    Throwable cause = failure.getCause();
    return cause == null || cause.getMessage() == null
        ? String.valueOf(failure.getMessage())
        : describe(cause);
  }

  private void announce() {
    publish(statusTopic, Topics.ONLINE.getBytes(UTF_8), true);
  }

  private static Mqtt3Publish message(String topic, byte[] payload, boolean retained) {
    return Mqtt3Publish.builder()
        .topic(topic)
        .qos(MqttQos.AT_LEAST_ONCE)
        .payload(payload)
        .retain(retained)
        .build();
  }

  /** False if there is no connection, or too much is under way on it. */
  public boolean publish(String topic, byte[] payload, boolean retained) {
    return publish(topic, payload, retained, () -> {});
  }

  /** The task runs if and when the broker has acknowledged the message. It must not block. */
  public boolean publish(String topic, byte[] payload, boolean retained, Runnable acknowledged) {
    Connection current = connection;
    if (current == null || !current.isUp() || current.inFlight.get() >= MAX_IN_FLIGHT) {
      return false;
    }
    if (topic.getBytes(UTF_8).length > MAX_TOPIC_BYTES) {
      // The answer to a command under such a name. Left to wait, it would hold up all others.
      return true;
    }
    current.inFlight.incrementAndGet();
    var unused =
        current
            .client
            .publish(message(topic, payload, retained))
            .whenComplete(
                (sent, failure) -> {
                  current.inFlight.decrementAndGet();
                  if (failure == null) {
                    acknowledged.run();
                  }
                });
    return true;
  }

  /** Whether bulk may be published, and still leave room for answers and receipts. */
  public boolean hasRoom() {
    Connection current = connection;
    return current != null && current.isUp() && current.inFlight.get() < MAX_IN_FLIGHT / 4;
  }

  private void disconnect() {
    Connection old = connection;
    connection = null;
    if (old != null && old.isUp()) {
      try {
        // After a goodbye the broker drops the last will, so this says the same.
        await(
            old.client.publish(message(statusTopic, Topics.OFFLINE.getBytes(UTF_8), true)),
            GOODBYE_TIMEOUT_S);
      } catch (IOException e) {
        Logger.debug(e, "{}: the broker did not take the last status", role);
      }
      var unused =
          old.client
              .disconnect()
              .completeOnTimeout(null, GOODBYE_TIMEOUT_S, TimeUnit.SECONDS)
              .exceptionally(failure -> null)
              .join();
    }
  }

  @Override
  public void close() {
    keeper.close();
    disconnect();
  }

  private void onMessage(Mqtt3Publish message) {
    String topic = message.getTopic().toString();
    byte[] payload = message.getPayloadAsBytes();
    try {
      // A late will of an earlier connection, or of another collector, is not the last word.
      if (topic.equals(statusTopic)
          && !Topics.isOnline(payload)
          && !message.isRetain()
          && keeper.isOpen()) {
        announce();
      }
      handler.received(topic, payload, message.isRetain());
    } catch (RuntimeException e) {
      // The client would pass on no further message.
      Logger.error(e, "{}: skipped a message on {}", role, Spelling.printable(topic));
    }
  }
}
