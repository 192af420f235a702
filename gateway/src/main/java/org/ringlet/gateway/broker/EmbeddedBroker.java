package org.ringlet.gateway.broker;

import io.netty.handler.codec.http.websocketx.WebSocketFrameDecoder;
import java.io.IOException;
import java.net.ServerSocket;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.activemq.artemis.api.core.TransportConfiguration;
import org.apache.activemq.artemis.core.config.impl.ConfigurationImpl;
import org.apache.activemq.artemis.core.remoting.impl.netty.NettyAcceptor;
import org.apache.activemq.artemis.core.remoting.impl.netty.NettyAcceptorFactory;
import org.apache.activemq.artemis.core.remoting.impl.netty.NettyConnection;
import org.apache.activemq.artemis.core.security.CheckType;
import org.apache.activemq.artemis.core.security.Role;
import org.apache.activemq.artemis.core.server.ActiveMQServer;
import org.apache.activemq.artemis.core.server.ActiveMQServers;
import org.apache.activemq.artemis.core.settings.impl.AddressFullMessagePolicy;
import org.apache.activemq.artemis.core.settings.impl.AddressSettings;
import org.apache.activemq.artemis.spi.core.protocol.RemotingConnection;
import org.apache.activemq.artemis.spi.core.security.ActiveMQSecurityManager3;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.Credentials;
import org.ringlet.gateway.config.Listener;
import org.tinylog.Logger;

/** Artemis, speaking only MQTT and keeping nothing on disk: the bridges' spools do that. */
public final class EmbeddedBroker implements AutoCloseable {
  private static final String ACCEPTOR = "mqtt";
  private static final long MAX_MEMORY_BYTES = 64L << 20;
  private static final int MAX_CLIENTS = 256;

  private final ActiveMQServer server;
  private final BrokerAccess access;

  private EmbeddedBroker(ActiveMQServer server, BrokerAccess access) {
    this.server = server;
    this.access = access;
  }

  public static EmbeddedBroker start(Listener listener) throws IOException {
    // Artemis only logs a port that is taken, so the port is tried first.
    try (ServerSocket trial = new ServerSocket()) {
      trial.bind(listener.address());
    } catch (IOException e) {
      throw listener.refused("the MQTT broker", e);
    }
    ActiveMQServer server =
        ActiveMQServers.newActiveMQServer(
            configure(listener), null, new Doorman(listener.credentials()), false);
    try {
      server.start();
      int port =
          ((NettyAcceptor) server.getRemotingService().getAcceptor(ACCEPTOR)).getActualPort();
      return new EmbeddedBroker(
          server, new BrokerAccess(listener.url("tcp", port), listener.credentials(), null));
    } catch (Exception e) {
      stop(server);
      throw listener.refused("the MQTT broker", e);
    }
  }

  private static ConfigurationImpl configure(Listener listener) {
    Map<String, Object> acceptor = new HashMap<>();
    acceptor.put("host", listener.address().getAddress().getHostAddress());
    acceptor.put("port", listener.address().getPort());
    acceptor.put("protocols", "MQTT");
    acceptor.put("useEpoll", false);
    acceptor.put("useKQueue", false);
    acceptor.put("remotingThreads", 2);
    acceptor.put("connectionsAllowed", MAX_CLIENTS);
    ConfigurationImpl configuration = new ConfigurationImpl();
    configuration.addAcceptorConfiguration(
        new TransportConfiguration(NettyAcceptorFactory.class.getName(), acceptor, ACCEPTOR));
    configuration.setPersistenceEnabled(false);
    configuration.setJMXManagementEnabled(false);
    configuration.setMaxDiskUsage(-1);
    configuration.setThreadPoolMaxSize(8);
    configuration.setGlobalMaxSize(MAX_MEMORY_BYTES);
    // A cached verdict would skip the look at the connection itself.
    configuration.setAuthenticationCacheSize(0);
    configuration.addAddressSetting(
        "#", new AddressSettings().setAddressFullMessagePolicy(AddressFullMessagePolicy.DROP));
    return configuration;
  }

  /** How this machine reaches it. */
  public BrokerAccess access() {
    return access;
  }

  @Override
  public void close() {
    stop(server);
  }

  private static void stop(ActiveMQServer server) {
    try {
      server.stop();
    } catch (Exception e) {
      Logger.warn("the MQTT broker did not stop cleanly: {}", e.toString());
    }
  }

  private record Doorman(@Nullable Credentials credentials) implements ActiveMQSecurityManager3 {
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
