package org.ringlet.gateway.broker;

import io.netty.handler.codec.http.websocketx.WebSocketFrameDecoder;
import java.io.IOException;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.activemq.artemis.api.core.ActiveMQException;
import org.apache.activemq.artemis.api.core.TransportConfiguration;
import org.apache.activemq.artemis.core.config.impl.ConfigurationImpl;
import org.apache.activemq.artemis.core.postoffice.QueueBinding;
import org.apache.activemq.artemis.core.protocol.mqtt.MQTTUtil;
import org.apache.activemq.artemis.core.remoting.impl.netty.NettyAcceptor;
import org.apache.activemq.artemis.core.remoting.impl.netty.NettyAcceptorFactory;
import org.apache.activemq.artemis.core.remoting.impl.netty.NettyConnection;
import org.apache.activemq.artemis.core.security.CheckType;
import org.apache.activemq.artemis.core.security.Role;
import org.apache.activemq.artemis.core.server.ActiveMQServer;
import org.apache.activemq.artemis.core.server.ActiveMQServers;
import org.apache.activemq.artemis.core.server.Consumer;
import org.apache.activemq.artemis.core.server.Queue;
import org.apache.activemq.artemis.core.server.ServerConsumer;
import org.apache.activemq.artemis.core.settings.impl.AddressFullMessagePolicy;
import org.apache.activemq.artemis.core.settings.impl.AddressSettings;
import org.apache.activemq.artemis.spi.core.protocol.RemotingConnection;
import org.apache.activemq.artemis.spi.core.security.ActiveMQSecurityManager3;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.Credentials;
import org.ringlet.gateway.config.Listener;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.mqtt.Worker;
import org.ringlet.node.text.Spelling;
import org.tinylog.Logger;

/** Artemis, speaking only MQTT and keeping nothing on disk: the bridges' spools do that. */
public final class EmbeddedBroker implements AutoCloseable {
  private static final String ACCEPTOR = "mqtt";
  private static final String OWN_ACCEPTOR = "own";
  private static final long MAX_MEMORY_BYTES = 64L << 20;
  private static final long LONG_QUEUE_BYTES = 16 << 10;
  private static final int MAX_CLIENTS = 256;

  /**
   * Each retained topic is a queue, whose buffer grows in steps of this size. Artemis's own 8,192
   * take 32 kB of heap for a topic that holds one message.
   */
  private static final int QUEUE_BUFFER_MESSAGES = 16;

  /** Above this, whoever has the most messages waiting loses them. */
  private static final long HIGH_WATER_BYTES = MAX_MEMORY_BYTES / 2;

  private final ActiveMQServer server;
  private final Worker memoryWatch = new Worker("broker", Duration.ofMillis(100), this::makeRoom);
  private volatile List<Problem> problems = List.of();
  private final BrokerAccess access;
  private final String url;
  private final @Nullable KeyStoreFile keys;

  private EmbeddedBroker(
      ActiveMQServer server, BrokerAccess access, String url, @Nullable KeyStoreFile keys) {
    this.url = url;
    this.keys = keys;
    this.server = server;
    this.access = access;
    memoryWatch.start();
  }

  public static EmbeddedBroker start(Listener listener) throws IOException {
    // Artemis only logs a port that is taken, so the port is tried first.
    try (ServerSocket trial = new ServerSocket()) {
      trial.bind(listener.address());
    } catch (IOException e) {
      throw listener.refused("the MQTT broker", e);
    }
    KeyStoreFile keys = listener.tls() == null ? null : KeyStoreFile.of(listener.tls());
    // The certificate need not name this machine, so the gateway's own parts come in on loopback.
    Listener own =
        keys == null
            ? listener
            : new Listener(Listener.loopback(0).address(), listener.credentials());
    ConfigurationImpl configuration = configure();
    accept(configuration, ACCEPTOR, listener, keys == null ? Map.of() : keys.acceptorSettings());
    if (keys != null) {
      accept(configuration, OWN_ACCEPTOR, own, Map.of());
    }
    ActiveMQServer server =
        ActiveMQServers.newActiveMQServer(
            configuration, null, new Authenticator(listener.credentials()), false);
    try {
      server.start();
      String ownUrl = own.url("tcp", port(server, keys == null ? ACCEPTOR : OWN_ACCEPTOR));
      return new EmbeddedBroker(
          server,
          new BrokerAccess(ownUrl, listener.credentials(), null),
          listener.url("mqtt", port(server, ACCEPTOR)),
          keys);
    } catch (Exception e) {
      stop(server, keys);
      throw listener.refused("the MQTT broker", e);
    }
  }

  private static int port(ActiveMQServer server, String acceptor) {
    return ((NettyAcceptor) server.getRemotingService().getAcceptor(acceptor)).getActualPort();
  }

  private static void accept(
      ConfigurationImpl configuration, String name, Listener listener, Map<String, Object> tls) {
    Map<String, Object> acceptor = new HashMap<>(tls);
    acceptor.put("host", listener.address().getAddress().getHostAddress());
    acceptor.put("port", listener.address().getPort());
    acceptor.put("protocols", "MQTT");
    acceptor.put("useEpoll", false);
    acceptor.put("useKQueue", false);
    acceptor.put("remotingThreads", 2);
    acceptor.put("connectionsAllowed", MAX_CLIENTS);
    configuration.addAcceptorConfiguration(
        new TransportConfiguration(NettyAcceptorFactory.class.getName(), acceptor, name));
  }

  private static ConfigurationImpl configure() {
    ConfigurationImpl configuration = new ConfigurationImpl();
    configuration.setPersistenceEnabled(false);
    configuration.setJMXManagementEnabled(false);
    configuration.setMaxDiskUsage(-1);
    configuration.setThreadPoolMaxSize(8);
    configuration.setGlobalMaxSize(MAX_MEMORY_BYTES);
    // A cached verdict would skip the look at the connection itself.
    configuration.setAuthenticationCacheSize(0);
    configuration.addAddressSetting(
        "#",
        new AddressSettings()
            .setAddressFullMessagePolicy(AddressFullMessagePolicy.DROP)
            .setInitialQueueBufferSize(QUEUE_BUFFER_MESSAGES));
    return configuration;
  }

  /** Where it listens for others. */
  public String url() {
    return url;
  }

  /** How the gateway's own parts reach it. */
  public BrokerAccess access() {
    return access;
  }

  /**
   * Artemis drops every message for everyone once its memory is full, and it keeps messages for a
   * persistent subscriber for ever. So the longest queue goes first.
   */
  private void makeRoom() throws IOException {
    if (server.getPagingManager().getGlobalSize() < HIGH_WATER_BYTES) {
      return;
    }
    Queue longest =
        server
            .getPostOffice()
            .getAllBindings()
            .flatMap(
                binding ->
                    binding instanceof QueueBinding bound
                        ? Stream.of(bound.getQueue())
                        : Stream.empty())
            .filter(
                queue ->
                    !queue.getName().toString().startsWith(MQTTUtil.MQTT_RETAIN_ADDRESS_PREFIX))
            .max(Comparator.comparingLong(Queue::getPersistentSize))
            .orElse(null);
    // Where retained messages take the room, a subscriber that keeps up is not to blame.
    if (longest == null || longest.getPersistentSize() < LONG_QUEUE_BYTES) {
      return;
    }
    try {
      // A client that is connected and reads nothing holds its messages until it is cut off.
      for (Consumer consumer : List.copyOf(longest.getConsumers())) {
        if (consumer instanceof ServerConsumer client
            && longest.getDeliveringSize() >= LONG_QUEUE_BYTES) {
          Optional.ofNullable(server.getRemotingService().getConnection(client.getConnectionID()))
              .ifPresent(
                  connection -> connection.fail(new ActiveMQException("it does not keep up")));
        }
      }
      String text =
          "The broker has dropped %d messages that a subscriber did not fetch: %s."
              .formatted(
                  longest.deleteAllReferences(), Spelling.printable(longest.getName().toString()));
      Logger.warn("{}", text);
      problems = List.of(new Problem("subscriber", false, text));
    } catch (Exception e) {
      throw new IOException("cannot make room: " + e, e);
    }
  }

  public List<Problem> problems() {
    return problems;
  }

  @Override
  public void close() {
    memoryWatch.close();
    stop(server, keys);
  }

  private static void stop(ActiveMQServer server, @Nullable KeyStoreFile keys) {
    try (keys) {
      server.stop();
    } catch (Exception e) {
      Logger.warn("the MQTT broker did not stop cleanly: {}", e.toString());
    }
  }

  private record Authenticator(@Nullable Credentials credentials)
      implements ActiveMQSecurityManager3 {
    @Override
    public boolean validateUser(@Nullable String user, @Nullable String password) {
      return credentials == null
          || (user != null && password != null && credentials.match(user, password));
    }

    @Override
    public boolean validateUserAndRole(
        @Nullable String user, @Nullable String password, Set<Role> roles, CheckType check) {
      return validateUser(user, password);
    }

    /** Artemis also takes MQTT over WebSocket, which any web page could open, even to loopback. */
    @Override
    public @Nullable String validateUser(
        @Nullable String user, @Nullable String password, @Nullable RemotingConnection connection) {
      boolean fromBrowser =
          connection != null
              && connection.getTransportConnection() instanceof NettyConnection netty
              && netty.getChannel().pipeline().get(WebSocketFrameDecoder.class) != null;
      return !fromBrowser && validateUser(user, password)
          ? Objects.toString(user, "anonymous")
          : null;
    }

    @Override
    public @Nullable String validateUserAndRole(
        @Nullable String user,
        @Nullable String password,
        Set<Role> roles,
        CheckType check,
        String address,
        @Nullable RemotingConnection connection) {
      return validateUser(user, password, connection);
    }
  }
}
