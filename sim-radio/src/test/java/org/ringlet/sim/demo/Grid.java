package org.ringlet.sim.demo;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.eclipse.paho.client.mqttv3.MqttAsyncClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.service.Sample;

/** Stands in for the bridge of a mesh too large to simulate in real time: a grid of nodes. */
final class Grid implements AutoCloseable {
  private final MqttAsyncClient client;
  private final Topics topics;
  private final int width;
  private final int height;

  Grid(int brokerPort, String network, int width, int height) throws MqttException {
    this.topics = new Topics(network);
    this.width = width;
    this.height = height;
    client = new MqttAsyncClient("tcp://127.0.0.1:" + brokerPort, "grid", new MemoryPersistence());
    MqttConnectOptions options = new MqttConnectOptions();
    options.setMaxInflight(5000);
    client.connect(options).waitForCompletion();
  }

  static Address address(int node) {
    return new Address(node + 1);
  }

  void publishState(int node, String name, int sequence) throws MqttException {
    publish(topics.node(address(node), "state"), state(width, height, node, name, sequence), true);
  }

  /** The first neighbour, which is nearer to the gateway in the corner, is the parent. */
  static StateMessage state(int width, int height, int node, String name, int sequence) {
    List<Report.Link> links = new ArrayList<>();
    for (int other : new int[] {node - width, node - 1, node + 1, node + width}) {
      if (other >= 0
          && other < width * height
          && (other / width == node / width || other % width == node % width)) {
        links.add(
            new Report.Link(
                address(other), 4, 0.95, 0.9, links.isEmpty() && node > 0, other < node));
      }
    }
    Report report =
        new Report(
            1,
            sequence,
            100,
            1280,
            node == 0,
            Optional.empty(),
            Optional.of(address(Math.max(0, node - 1))),
            Optional.of(address((node + 1) % (width * height))),
            NodeState.Status.CONNECTED,
            4 * (node / width + node % width),
            50,
            0,
            links,
            Map.of());
    Directory directory = new Directory(List.of(new Directory.Entry(address(node), name, null)));
    return StateMessage.of(address(node), report, address(0), Instant.now(), directory);
  }

  void publishReading(int node, int sequence) throws MqttException {
    Sample sample =
        new Sample(
            Sample.Kind.SENSOR,
            "air",
            List.of(
                new Measurement("temperature", sequence / 10.0, "Cel"),
                new Measurement("humidity", 50, "%RH")),
            "");
    Reading reading =
        new Reading(
            new Datagram(address(node), Ports.SENSOR, sample.toBytes()),
            1,
            sequence,
            Duration.ZERO,
            false);
    ReadingMessage message = ReadingMessage.of(reading, address(0), Instant.now(), Directory.EMPTY);
    publish(topics.reading(message), message, false);
  }

  private void publish(String topic, Object message, boolean retained) throws MqttException {
    while (client.getInFlightMessageCount() > 1000) {
      LockSupport.parkNanos(1_000_000);
    }
    client.publish(topic, Json.bytes(message), 1, retained);
  }

  @Override
  public void close() throws MqttException {
    client.disconnect().waitForCompletion();
    client.close();
  }
}
