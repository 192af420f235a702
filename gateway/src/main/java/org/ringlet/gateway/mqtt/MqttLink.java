package org.ringlet.gateway.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.eclipse.paho.client.mqttv3.IMqttActionListener;
import org.eclipse.paho.client.mqttv3.IMqttDeliveryToken;
import org.eclipse.paho.client.mqttv3.IMqttToken;
import org.eclipse.paho.client.mqttv3.MqttAsyncClient;
import org.eclipse.paho.client.mqttv3.MqttCallback;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.Credentials;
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
  private static final long TIMEOUT_MS = 1000L * TIMEOUT_S;
  private static final int KEEP_ALIVE_S = 20;
  private static final long CLOSE_TIMEOUT_MS = 2000;
  private static final long FIRST_PAUSE_MS = 250;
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
  private final Worker connector;
  private volatile @Nullable MqttAsyncClient client;
  private long pauseMs;
  private long nextAttemptNs = System.nanoTime();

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
    connector = new Worker(role + " mqtt", Duration.ofMillis(250), this::keepConnected);
  }

  public void start() {
    connector.start();
  }

  public boolean isConnected() {
    MqttAsyncClient current = client;
    return current != null && current.isConnected();
  }

  public boolean isAlive() {
    return connector.isAlive();
  }

  private void keepConnected() {
    if (isConnected() || System.nanoTime() - nextAttemptNs < 0) {
      return;
    }
    discardClient();
    try {
      connect();
      pauseMs = 0;
      Logger.info("{}: connected to {}", role, broker);
    } catch (MqttException e) {
      if (pauseMs == 0) {
        Logger.warn("{}: cannot connect to {} ({}); trying again", role, broker, describe(e));
      }
      discardClient();
      pauseMs = Math.min(MAX_PAUSE_MS, 2 * pauseMs + FIRST_PAUSE_MS);
      nextAttemptNs = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(pauseMs);
    }
  }

  private void connect() throws MqttException {
    handler.connecting();
    MqttAsyncClient fresh = new GuardedClient(broker.url(), clientId);
    client = fresh;
    fresh.setCallback(new Callback());
    fresh.connect(options()).waitForCompletion(2 * TIMEOUT_MS);
    int[] qos = new int[filters.size()];
    Arrays.fill(qos, 1);
    IMqttToken subscribed = fresh.subscribe(filters.toArray(String[]::new), qos);
    subscribed.waitForCompletion(6 * TIMEOUT_MS);
    if (Arrays.stream(subscribed.getGrantedQos()).anyMatch(granted -> granted > 2)) {
      throw new MqttException(MqttException.REASON_CODE_SUBSCRIBE_FAILED);
    }
    announce();
    handler.connected();
  }

  private void announce() {
    publish(statusTopic, Topics.ONLINE.getBytes(UTF_8), true);
  }

  private MqttConnectOptions options() {
    MqttConnectOptions options = new MqttConnectOptions();
    options.setMqttVersion(MqttConnectOptions.MQTT_VERSION_3_1_1);
    options.setConnectionTimeout(TIMEOUT_S);
    options.setKeepAliveInterval(KEEP_ALIVE_S);
    options.setMaxInflight(MAX_IN_FLIGHT);
    options.setWill(statusTopic, Topics.OFFLINE.getBytes(UTF_8), 1, true);
    Credentials credentials = broker.credentials();
    if (credentials != null) {
      options.setUserName(credentials.user());
      options.setPassword(credentials.secret().toCharArray());
    }
    if (broker.tls() != null) {
      options.setSocketFactory(broker.tls().getSocketFactory());
    }
    return options;
  }

  private static String describe(Throwable failure) {
    Throwable cause = failure.getCause();
    return cause == null || cause.getMessage() == null
        ? String.valueOf(failure.getMessage())
        : cause.getMessage();
  }

  /** Never blocks. False if there is no connection, or too much is under way on it. */
  public boolean publish(String topic, byte[] payload, boolean retained) {
    return publish(topic, payload, retained, () -> {});
  }

  /** The task runs if and when the broker has acknowledged the message. It must not block. */
  public boolean publish(String topic, byte[] payload, boolean retained, Runnable acknowledged) {
    MqttAsyncClient current = client;
    if (current == null) {
      return false;
    }
    if (topic.getBytes(UTF_8).length > MAX_TOPIC_BYTES) {
      // The answer to a command under such a name. Left to wait, it would hold up all others.
      return true;
    }
    try {
      current.publish(
          topic,
          payload,
          1,
          retained,
          null,
          new IMqttActionListener() {
            @Override
            public void onSuccess(IMqttToken token) {
              acknowledged.run();
            }

            @Override
            public void onFailure(IMqttToken token, Throwable cause) {
              Logger.debug("{}: not published: {}", role, topic);
            }
          });
      return true;
    } catch (MqttException e) {
      return false;
    }
  }

  /** Whether bulk may be published, and still leave room for answers and receipts. */
  public boolean hasRoom() {
    MqttAsyncClient current = client;
    try {
      return current != null
          && current.isConnected()
          && current.getInFlightMessageCount() < MAX_IN_FLIGHT / 4;
    } catch (NullPointerException closedMeanwhile) {
      return false;
    }
  }

  private void discardClient() {
    MqttAsyncClient old = client;
    client = null;
    if (old != null) {
      try {
        old.disconnectForcibly(1, 1, false);
        old.close(true);
      } catch (MqttException e) {
        Logger.debug(e, "{}: closing the connection", role);
      }
    }
  }

  @Override
  public void close() {
    connector.close();
    MqttAsyncClient current = client;
    if (current != null && current.isConnected()) {
      try {
        current
            .publish(statusTopic, Topics.OFFLINE.getBytes(UTF_8), 1, true)
            .waitForCompletion(CLOSE_TIMEOUT_MS);
        current.disconnect(100).waitForCompletion(CLOSE_TIMEOUT_MS);
      } catch (MqttException e) {
        Logger.debug(e, "{}: leaving it to the last will", role);
      }
    }
    discardClient();
  }

  private final class Callback implements MqttCallback {
    @Override
    public void connectionLost(Throwable cause) {
      Logger.warn("{}: lost {} ({})", role, broker, describe(cause));
    }

    @Override
    public void messageArrived(String topic, MqttMessage message) {
      try {
        // A late will of an earlier connection, or of another collector, must not stay as the
        // status.
        if (topic.equals(statusTopic)
            && !Topics.isOnline(message.getPayload())
            && !message.isRetained()
            && connector.isOpen()) {
          announce();
        }
        handler.received(topic, message.getPayload(), message.isRetained());
      } catch (RuntimeException e) {
        // Paho would drop the connection, and a retained message would do so for ever.
        Logger.error(e, "{}: skipped a message on {}", role, Spelling.printable(topic));
      }
    }

    @Override
    public void deliveryComplete(IMqttDeliveryToken token) {}
  }
}
