package org.ringlet.gateway.collector;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.node.api.Address;

/** The messages by which Home Assistant discovers a node's sensors, outputs and presence. */
final class HomeAssistant {

  /** By SenML unit: a class with any other unit would be refused. */
  private static final Map<String, String> CLASSES =
      Map.of(
          "Cel",
          "temperature",
          "%RH",
          "humidity",
          "Pa",
          "pressure",
          "%EL",
          "battery",
          "V",
          "voltage",
          "A",
          "current",
          "W",
          "power",
          "lx",
          "illuminance");

  /** How long a switch's command waits for the budget or its node. */
  private static final String SWITCH_EXPIRY = "10m";

  private static final String NEXT_WAKE = "next_wake";

  private final String prefix;
  private final String network;
  private final Topics topics;

  HomeAssistant(String prefix, String network) {
    this.prefix = prefix;
    this.network = network;
    topics = new Topics(network);
  }

  /** Whether the second reading calls for other entities than the first. */
  static boolean differ(@Nullable ReadingMessage before, ReadingMessage after) {
    return before == null
        || !before.name().equals(after.name())
        || !before.units().equals(after.units())
        || !before.values().keySet().equals(after.values().keySet());
  }

  /** Where Home Assistant says that it has started. */
  static String birthTopic(String prefix) {
    return prefix + "/status";
  }

  /** Each configuration by its topic. */
  Map<String, ObjectNode> discovery(NodeView node, List<ReadingMessage> devices) {
    Map<String, ObjectNode> messages = new LinkedHashMap<>();
    String status = topics.node(node.address(), "status");
    entity(node, "binary_sensor", "online", "Online", List.of(topics.collectorStatus()), messages)
        .put("device_class", "connectivity")
        .put("entity_category", "diagnostic")
        .put("state_topic", status)
        .put("payload_on", Topics.ONLINE)
        .put("payload_off", Topics.OFFLINE);
    boolean sleeps = node.state() != null && node.state().sleeps();
    if (sleeps) {
      entity(
              node,
              "sensor",
              NEXT_WAKE,
              "Asleep until",
              List.of(topics.collectorStatus(), status),
              messages)
          .put("device_class", "timestamp")
          .put("entity_category", "diagnostic")
          .put("state_topic", topics.node(node.address(), "state"))
          .put("value_template", "{{ value_json.get('leaf', {}).get('next_wake') }}");
    }
    for (ReadingMessage reading : devices) {
      // An output that has never worked has no value, and is a switch all the same.
      Set<String> quantities =
          reading.output() && reading.fault() != null ? Set.of("value") : reading.values().keySet();
      for (String quantity : quantities) {
        String name = quantities.size() == 1 ? reading.device() : reading.device() + " " + quantity;
        ObjectNode entity =
            entity(
                node,
                reading.output() ? "switch" : "sensor",
                id(reading.device()) + "-" + id(quantity),
                name,
                List.of(topics.collectorStatus(), status),
                messages);
        entity.put("state_topic", topics.reading(reading));
        describe(reading, quantity, sleeps, entity);
      }
    }
    return messages;
  }

  private void describe(
      ReadingMessage reading, String quantity, boolean sleeps, ObjectNode entity) {
    // The template is code to Home Assistant, so the name goes in with nothing but escapes left.
    String literal =
        quantity
            .chars()
            .mapToObj(
                c ->
                    isPlain(c) || c == '_' || c == '-'
                        ? Character.toString(c)
                        : "\\u%04x".formatted(c))
            .collect(Collectors.joining());
    String value = "value_json['values'].get('" + literal + "')";
    if (reading.output()) {
      // Home Assistant shows "None" as unknown.
      entity
          .put(
              "value_template",
              "{{ 'None' if " + value + " is none else '1' if " + value + " else '0' }}")
          .put("command_topic", topics.node(reading.address(), "command"))
          .put("payload_on", command(reading, "1", sleeps))
          .put("payload_off", command(reading, "0", sleeps))
          .put("state_on", "1")
          .put("state_off", "0");
      return;
    }
    entity.put("value_template", "{{ " + value + " }}").put("state_class", "measurement");
    String unit = reading.units().get(quantity);
    if (unit != null) {
      entity.put("unit_of_measurement", Units.symbol(unit));
      Optional.ofNullable(CLASSES.get(unit)).ifPresent(kind -> entity.put("device_class", kind));
    }
  }

  /** Without an expiry, a command for a leaf that sleeps waits for its wake. */
  private static String command(ReadingMessage output, String value, boolean sleeps) {
    CommandMessage command =
        CommandMessage.put("/outputs/" + output.device(), value, sleeps ? null : SWITCH_EXPIRY);
    return new String(Json.bytes(command), UTF_8);
  }

  /** The discovery topic that only a leaf that sleeps has. */
  String nextWakeTopic(Address node) {
    return configTopic("sensor", node, NEXT_WAKE);
  }

  private String configTopic(String component, Address node, String object) {
    return String.join("/", prefix, component, deviceId(node), object, "config");
  }

  private String deviceId(Address node) {
    return "ringlet-" + id(network) + "-" + node;
  }

  private ObjectNode entity(
      NodeView node,
      String component,
      String object,
      String name,
      List<String> availability,
      Map<String, ObjectNode> messages) {
    String device = deviceId(node.address());
    ObjectNode entity = Json.object().put("name", name).put("unique_id", device + "-" + object);
    entity.putObject("origin").put("name", "Ringlet");
    entity
        .putObject("device")
        .put("name", node.name())
        .put("model", node.leaf() ? "Ringlet leaf" : "Ringlet node")
        .putArray("identifiers")
        .add(device);
    ArrayNode sources = entity.put("availability_mode", "all").putArray("availability");
    availability.forEach(topic -> sources.addObject().put("topic", topic));
    messages.put(configTopic(component, node.address(), object), entity);
    return entity;
  }

  /** Discovery allows only ASCII in its ids. Different texts give different ids. */
  private static String id(String text) {
    return text.chars()
        .mapToObj(c -> isPlain(c) ? Character.toString(c) : "_%x_".formatted(c))
        .collect(Collectors.joining());
  }

  private static boolean isPlain(int c) {
    return c < 128 && Character.isLetterOrDigit(c);
  }
}
