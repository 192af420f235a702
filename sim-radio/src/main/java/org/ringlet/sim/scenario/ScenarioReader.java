package org.ringlet.sim.scenario;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.LoraSection;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;
import org.ringlet.sim.topology.Topology;

/** The top level of a scenario file. */
final class ScenarioReader {
  /**
   * Format 2 adds field conditions, links' own radios, confirmed and stream traffic, clones and
   * leaves.
   */
  static final int FORMAT = 2;

  private ScenarioReader() {}

  static void checkKeys(TomlSection root) {
    // A later format may have keys that are unknown here, so its number is the thing to report.
    if (root.has("format") && root.get("format").integer(1, Integer.MAX_VALUE) > FORMAT) {
      throw root.get("format").error("is from a later Ringlet; this one reads format " + FORMAT);
    }
    root.allowOnly(
        "format",
        "name",
        "seed",
        "duration",
        "topology",
        "radio",
        "conditions",
        "field",
        "gateways",
        "leaves",
        "loss",
        "jitter",
        "replay",
        "lora",
        "propagation",
        "traffic",
        "fault",
        "move");
  }

  static long seed(TomlSection root) {
    return root.find("seed").map(v -> v.wholeNumber(Long.MIN_VALUE, Long.MAX_VALUE)).orElse(1L);
  }

  /** Gateways that are given replace the file's. */
  static Scenario read(
      TomlSection root, String name, Network network, Path folder, List<String> givenGateways) {
    Topology topology = network.topology();
    Scenario medium = medium(root, name, network, folder);
    List<String> gateways =
        givenGateways.isEmpty()
            ? fileGateways(root, topology)
            : givenGateways.stream()
                .map(
                    typed ->
                        gateway(
                            typed, topology, cause -> new BadInputException("gateway: " + cause)))
                .distinct()
                .toList();
    EventReader events = new EventReader(medium.topology(), gateways, medium.durationUs());
    return new Scenario(
        medium.name(),
        medium.seed(),
        medium.durationUs(),
        medium.topology(),
        medium.radio(),
        medium.linkRadios(),
        medium.lora(),
        medium.conditions(),
        medium.loss(),
        medium.jitterUs(),
        medium.propagation(),
        gateways,
        root.find("leaves")
            .map(v -> Leaves.read(v.section(), medium, gateways))
            .orElse(Leaves.NONE),
        root.sections("traffic").stream().map(events::traffic).toList(),
        root.sections("fault").stream().map(events::fault).toList(),
        root.sections("move").stream().map(events::move).toList());
  }

  private static List<String> fileGateways(TomlSection root, Topology topology) {
    return root.list("gateways").stream()
        .map(v -> gateway(v.text(), topology, v::error))
        .distinct()
        .toList();
  }

  private static String gateway(
      String typed, Topology topology, Function<String, BadInputException> refusal) {
    String name = new NodeNames(topology).resolve(typed, refusal);
    if (topology.nodes().get(topology.indexOf(name)).offline()) {
      throw refusal.apply("node " + Spelling.quote(name) + " is offline in the topology");
    }
    return name;
  }

  /** The network and its radio, with nothing happening yet. */
  static Scenario medium(TomlSection root, String name, Network network, Path folder) {
    Topology topology = network.topology();
    boolean replay = root.find("replay").map(TomlValue::flag).orElse(false);
    if (replay && topology.changes().isEmpty()) {
      throw root.get("replay").error("needs a topology that changes over time, such as a k7 trace");
    }
    Scenario.Builder builder =
        Scenario.builder(replay ? topology : topology.withoutChanges())
            .name(root.find("name").map(v -> Spelling.printable(v.text())).orElse(name))
            .seed(seed(root))
            .conditions(Conditions.read(root))
            .durationUs(root.get("duration").positiveDurationUs())
            .loss(root.find("loss").map(v -> v.number(0, 1)).orElse(0.0));
    // The table is checked even when unused, so that a sweep can switch radios on one file.
    LoraSettings lora = root.find("lora").map(v -> LoraSection.read(v.section())).orElse(null);
    RadioKind radio =
        lora != null && !root.has("radio") ? RadioKind.LORA : radio(root.get("radio"), lora);
    Map<Set<String>, RadioKind> linkRadios = new HashMap<>();
    network.linkRadios().forEach((ends, value) -> linkRadios.put(ends, radio(value, lora)));
    if (lora != null) {
      builder.lora(lora);
    }
    builder.radio(radio).linkRadios(linkRadios);
    boolean ideal = radio == RadioKind.IDEAL || linkRadios.containsValue(RadioKind.IDEAL);
    root.find("jitter").ifPresent(jitter -> builder.jitterUs(jitterUs(jitter, ideal)));
    if (root.has("propagation")) {
      if (!topology.linksFromPositions()) {
        throw root.get("propagation")
            .error(
                "has no effect, because the topology lists its links; to predict them, give only positions");
      }
      builder.propagation(
          PropagationTable.read(
              root, Scenario.frequencyHz(radio == RadioKind.LORA ? lora : null), topology, folder));
    }
    return builder.build();
  }

  private static RadioKind radio(TomlValue value, @Nullable LoraSettings lora) {
    RadioKind radio = value.choice(RadioKind.class);
    if (radio == RadioKind.LORA && lora == null) {
      throw value.error(
          "needs a [lora] table with region, frequency_mhz, spreading_factor and bandwidth_khz");
    }
    return radio;
  }

  private static long jitterUs(TomlValue jitter, boolean hasIdealRadio) {
    long us = jitter.durationUs();
    if (us > 0 && !hasIdealRadio) {
      throw jitter.error("applies only to the ideal radio");
    }
    if (us > Durations.MINUTE_US) {
      throw jitter.error("is longer than the limit of 1m");
    }
    return us;
  }
}
