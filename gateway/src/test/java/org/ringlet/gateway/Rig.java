package org.ringlet.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.eclipse.paho.client.mqttv3.IMqttMessageListener;
import org.eclipse.paho.client.mqttv3.MqttClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;
import org.ringlet.gateway.bridge.WakeLocks;
import org.ringlet.gateway.broker.EmbeddedBroker;
import org.ringlet.gateway.config.Alerting;
import org.ringlet.gateway.config.BaseMap;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.Credentials;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.Listener;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.hal.Await;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Reading;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.coap.GroupAnswer;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.report.Report;

/** One embedded broker, and a client that hears all of it, for the tests of a class. */
final class Rig implements AutoCloseable {
  static final Credentials LOGIN = new Credentials("operator", "correct horse");

  final EmbeddedBroker broker =
      EmbeddedBroker.start(new Listener(Listener.loopback(0).address(), LOGIN));
  private final MqttClient client =
      new MqttClient(broker.access().url(), "rig", new MemoryPersistence());
  private final Queue<Map.Entry<String, String>> heard = new ConcurrentLinkedQueue<>();

  Rig() throws IOException, MqttException {
    MqttConnectOptions options = new MqttConnectOptions();
    options.setUserName(LOGIN.user());
    options.setPassword(LOGIN.secret().toCharArray());
    options.setMaxInflight(1000);
    client.connect(options);
    client.subscribe(
        new String[] {"ringlet/#", "homeassistant/#"},
        new IMqttMessageListener[] {this::hear, this::hear});
  }

  private void hear(String topic, MqttMessage message) {
    heard.add(Map.entry(topic, new String(message.getPayload(), UTF_8)));
  }

  GatewayConfig config(
      String network,
      Path data,
      Directory directory,
      GatewayConfig.Bridging bridging,
      Credentials http) {
    return config(network, data, directory, broker.access(), bridging, http);
  }

  /** For the network "farm", on this broker, or on the embedded one for null. */
  static GatewayConfig config(Path data, BrokerAccess broker) {
    return config("farm", data, Directory.EMPTY, broker, GatewayConfig.Bridging.DEFAULT, null);
  }

  private static GatewayConfig config(
      String network,
      Path data,
      Directory directory,
      BrokerAccess broker,
      GatewayConfig.Bridging bridging,
      Credentials http) {
    Listener any = Listener.loopback(0);
    return new GatewayConfig(
        network,
        directory,
        data,
        broker,
        any,
        new Listener(any.address(), http),
        any,
        bridging,
        GatewayConfig.RETENTION,
        "homeassistant",
        Alerting.DEFAULT,
        BaseMap.NONE);
  }

  void publish(String topic, Object message, boolean retained) throws MqttException {
    client.publish(
        topic,
        message instanceof String text ? text.getBytes(UTF_8) : Json.bytes(message),
        1,
        retained);
  }

  List<String> heard(String topic) {
    return heard(topic::equals);
  }

  List<String> heardUnder(String prefix) {
    return heard(topic -> topic.startsWith(prefix));
  }

  private List<String> heard(Predicate<String> topics) {
    return heard.stream()
        .filter(each -> topics.test(each.getKey()))
        .map(Map.Entry::getValue)
        .toList();
  }

  List<String> await(String topic, int count) throws Exception {
    Await.until(count + " messages on " + topic, () -> heard(topic).size() >= count);
    return heard(topic);
  }

  @Override
  public void close() throws MqttException {
    client.disconnect();
    client.close();
    broker.close();
  }

  /**
   * A root node with nothing behind it: tests play the mesh, and see what the bridge asks of it.
   */
  static final class Root implements CoapCaller, WakeLocks {
    final Set<Address> awaited = ConcurrentHashMap.newKeySet();
    final Queue<Address> called = new ConcurrentLinkedQueue<>();
    final Queue<Address> askedForReport = new ConcurrentLinkedQueue<>();
    final Mesh mesh;
    volatile CoapAnswer result = CoapAnswer.UNREACHABLE;
    private final Map<String, Object> listeners = new ConcurrentHashMap<>();

    Root(int address) {
      mesh =
          (Mesh)
              Proxy.newProxyInstance(
                  Mesh.class.getClassLoader(),
                  new Class<?>[] {Mesh.class},
                  (self, method, arguments) ->
                      switch (method.getName()) {
                        case "address" -> new Address(address);
                        case "patience" -> Duration.ofMillis(100);
                        case "unfragmentedBytes" -> 200;
                        case "send" -> askedForReport.add((Address) arguments[0]);
                        default -> {
                          listeners.put(method.getName(), arguments[1]);
                          yield (Mesh.Subscription) () -> {};
                        }
                      });
    }

    @SuppressWarnings("unchecked")
    boolean offer(Reading reading) {
      return ((Predicate<Reading>) listeners.get("listenForReadings")).test(reading);
    }

    @SuppressWarnings("unchecked")
    void report(int node, Report report) {
      ((Consumer<Datagram>) listeners.get("listen"))
          .accept(new Datagram(new Address(node), Ports.REPORT, report.toBytes()));
    }

    @Override
    public void setWaitingFor(Address leaf, boolean waiting) {
      if (waiting) {
        awaited.add(leaf);
      } else {
        awaited.remove(leaf);
      }
    }

    @Override
    public void call(Address to, CoapCall call, Consumer<CoapAnswer> answer) {
      called.add(to);
      answer.accept(result);
    }

    @Override
    public void callGroup(
        String group, CoapCall call, Set<Address> expected, Consumer<GroupAnswer> result) {
      called.addAll(expected);
      result.accept(new GroupAnswer(CoapAnswer.Status.TIMED_OUT, Map.of(), List.copyOf(expected)));
    }

    @Override
    public Mesh.Subscription observe(Address to, CoapCall call, Consumer<CoapAnswer> answers) {
      throw new UnsupportedOperationException();
    }
  }
}
