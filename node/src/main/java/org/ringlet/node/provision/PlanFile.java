package org.ringlet.node.provision;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.config.Names;
import org.ringlet.node.config.Names.Member;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.text.LoraSection;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/** What provisioning takes from the scenario that {@code ringlet sim plan} writes. */
final class PlanFile {
  private static final double MAX_METRES = 1e9;

  /** By the names that the nodes get; a position is in the form that a gateway reads. */
  private final Map<String, String> positions = new LinkedHashMap<>();

  private final Map<String, Boolean> gateways = new LinkedHashMap<>();
  private final Map<String, String> renamed = new LinkedHashMap<>();
  private final LoraSettings lora;
  private final boolean hasLeaves;

  PlanFile(Path file) {
    TomlSection plan = TomlSection.read(file);
    TomlValue topology = plan.get("topology");
    if (!topology.isSection() || !topology.section().has("nodes")) {
      throw topology.error("must list the nodes; make a plan from this file with ringlet sim plan");
    }
    Map<String, String> names = new LinkedHashMap<>();
    Map<String, String> byFolder = new HashMap<>();
    for (TomlValue node : topology.section().list("nodes")) {
      TomlValue given = node.isSection() ? node.section().get("name") : node;
      String name = given.blame(() -> Names.claimNearestName(given.text(), byFolder));
      names.put(given.text(), name);
      gateways.put(name, false);
      if (!name.equals(given.text())) {
        renamed.put(given.text(), name);
      }
      if (node.isSection()) {
        position(node.section()).ifPresent(position -> positions.put(name, position));
      }
    }
    for (TomlValue gateway : plan.list("gateways")) {
      String name = names.get(gateway.text());
      if (name == null) {
        throw gateway.error(Spelling.unknown("node", gateway.text(), names.keySet()));
      }
      gateways.put(name, true);
    }
    lora = LoraSection.read(plan.get("lora").section());
    hasLeaves = plan.has("leaves");
  }

  private static Optional<String> position(TomlSection node) {
    if (node.has("lat") || node.has("lon")) {
      return Optional.of("{%s, %s}".formatted(number(node, "lat", 90), number(node, "lon", 180)));
    }
    return node.has("x") || node.has("y")
        ? Optional.of(
            "{%s, %s}".formatted(number(node, "x", MAX_METRES), number(node, "y", MAX_METRES)))
        : Optional.empty();
  }

  private static String number(TomlSection node, String key, double limit) {
    return key + " = " + Numbers.format(node.get(key).number(-limit, limit));
  }

  /** Every node's name, and whether it is a gateway. */
  Map<String, Boolean> nodes() {
    return gateways;
  }

  LoraSettings lora() {
    return lora;
  }

  /** Gives the new gateways the positions for their maps, and says what is left to the owner. */
  void finish(Path directory, List<Member> added, PrintWriter out) throws IOException {
    StringBuilder tables = new StringBuilder("\n# Where the nodes stand, from the plan.");
    positions.forEach(
        (name, position) ->
            tables.append("\n[[nodes]]\nname = \"%s\"\nposition = %s\n".formatted(name, position)));
    List<Member> newGateways = added.stream().filter(Member::gateway).toList();
    for (Member gateway : positions.isEmpty() ? List.<Member>of() : newGateways) {
      Path config = directory.resolve(gateway.name()).resolve(NodeFolder.CONFIG);
      PrivateFiles.writePlain(config, Files.readString(config) + tables);
    }
    renamed.forEach(
        (given, name) -> out.println(Spelling.quote(given) + " is called " + name + "."));
    if (!added.isEmpty() && newGateways.size() < Collections.frequency(gateways.values(), true)) {
      out.println(
          "The earlier gateways' files are unchanged; place the new nodes in their dashboards.");
    }
    if (hasLeaves) {
      out.println(
          "The plan has leaves; give each a [leaf] table in its " + NodeFolder.CONFIG + ".");
    }
  }
}
