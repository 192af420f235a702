package org.ringlet.sim;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.nio.file.Path;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TextFile;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.ScenarioWriter;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.format.Topologies;

/**
 * Any bytes give a sound result or a refusal in one line. The targets for topologies differ in
 * their saved inputs, which an ordinary build replays; JAZZER_FUZZ=1 with -Djazzer.hooks=true
 * searches on from them.
 */
class ParserFuzzTest {
  @FuzzTest(maxDuration = "2m")
  void tables(byte[] bytes) {
    readTopology(bytes);
  }

  @FuzzTest(maxDuration = "2m")
  void json(byte[] bytes) {
    readTopology(bytes);
  }

  @FuzzTest(maxDuration = "2m")
  void gmlAndDot(byte[] bytes) {
    readTopology(bytes);
  }

  @FuzzTest(maxDuration = "2m")
  void graphMl(byte[] bytes) {
    readTopology(bytes);
  }

  @FuzzTest(maxDuration = "2m")
  void scenarios(byte[] bytes) {
    Scenario scenario;
    try {
      TextFile file = TextFile.decode("fuzz", bytes);
      if (!isSelfContained(TomlSection.parse(file).get("topology"))) {
        return;
      }
      scenario = Scenarios.parse(file, "fuzz", Path.of(""), Scenarios.Overrides.NONE);
    } catch (BadInputException refusal) {
      assertOneLine(refusal);
      return;
    }
    assertEquals(scenario, Scenarios.parse(ScenarioWriter.toToml(scenario)));
  }

  /** The fuzzer must not open files that it invents, nor spend its time on huge networks. */
  private static boolean isSelfContained(TomlValue topology) {
    return topology.isSection()
        || topology.text().matches("(grid|line|random|field):\\d\\d?(x\\d|:\\d+x\\d+)?");
  }

  private static void readTopology(byte[] bytes) {
    try {
      Topology topology = Topologies.parse(TextFile.decode("fuzz", bytes));
      assertTrue(topology.size() > 0);
      topology
          .links()
          .forEach(link -> assertTrue(topology.link(link.to(), link.from()).isPresent()));
    } catch (BadInputException refusal) {
      assertOneLine(refusal);
    }
  }

  private static void assertOneLine(BadInputException refusal) {
    assertFalse(
        refusal.getMessage().chars().anyMatch(Character::isISOControl), refusal.getMessage());
  }
}
