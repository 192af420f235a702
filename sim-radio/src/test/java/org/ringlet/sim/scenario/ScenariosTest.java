package org.ringlet.sim.scenario;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.scenario.Scenarios.Overrides;

class ScenariosTest {
  private static final String START =
      "duration = '10m'\ntopology = 'line:3'\nradio = 'ideal'\ngateways = [0]\n";

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      quoteCharacter = '`',
      textBlock =
          """
      [[trafic]] @ line 5: trafic: unknown key "trafic"; did you mean "traffic"?
      [[traffic]]~kind = 'uplnk' @ line 6: traffic.kind: unknown value "uplnk"; did you mean "uplink"?
      [[traffic]]~kind = 'uplink' @ line 5: traffic: the key "every" is missing
      [[traffic]]~kind = 'uplink'~every = '1s'~bytes = 1025 @ line 8: traffic.bytes: must be from 0 to 1024
      [[fault]]~at = '1m'~action = 'kill'~nodes = ['1',~'22'] @ line 9: fault.nodes: unknown node "22"; did you mean "2"?
      [[fault]]~at = '1m'~action = 'kill'~count = 3 @ line 8: fault.count: is more than the 2
      [[fault]]~at = '1h'~action = 'kill' @ line 6: fault.at: is after the run ends
      [[fault]]~at = '1m'~action = 'cut'~links = [[0, 2]] @ line 8: fault.links: there is no link
      [[fault]]~at = '1m'~action = 'clone'~nodes = [1] @ line 5: fault: cloning needs two nodes
      [[traffic]]~kind = 'stream'~every = '1s'~bytes = 2 @ line 8: traffic.bytes: must be from 4 to 1024
      [[move]]~count = 1 @ line 5: move: needs a topology of positions
      replay = true @ line 5: replay: needs a topology that changes
      format = 3~novelty = 1 @ line 5: format: is from a later Ringlet
      conditions = 'feild' @ line 5: conditions: unknown value "feild"; did you mean "field"?
      [field]~fading = 3 @ line 6: field.fading: unknown key "fading"
      [field]~sense_miss = 20 @ line 6: field.sense_miss: must be from 0 to 1
      [field]~deafness = '5s' @ line 6: field.deafness: is longer than the limit of 1s
      [field]~drift_time = 0 @ line 6: field.drift_time: must be longer than zero
      """)
  void mistakesNameLineAndKey(String rest, String start) {
    String message =
        assertThrows(
                BadInputException.class, () -> Scenarios.parse(START + rest.replace('~', '\n')))
            .getMessage();
    assertTrue(message.startsWith("scenario, " + start), message);
  }

  @Test
  void overridesReplaceWhatTheFileSays() {
    Scenario scenario =
        Scenarios.parse(
            TextFile.of("f", START + "[[traffic]]\nkind = 'Uplink'\nevery = '1m'"),
            "f",
            Path.of(""),
            new Overrides(7L, List.of("2"), List.of("loss=10%", "traffic.0.every=10s")));
    assertEquals(7, scenario.seed());
    assertEquals(0.1, scenario.loss());
    assertEquals(List.of("2"), scenario.gateways());
    assertEquals(
        List.of(Traffic.of(Traffic.Kind.UPLINK, 0, 600_000_000, 10_000_000, 20)),
        scenario.traffic());
  }

  @Test
  void aFieldKeyChangesOneConditionOfEitherPreset() {
    Scenario lab = Scenarios.parse(START + "[field]\nclock_ppm = 20\nfading_db = 4");
    assertEquals(Map.of("clock_ppm", 20.0), lab.conditionsInEffect(), "ideal radios do not fade");
    Scenario field = Scenarios.parse(START + "conditions = 'field'\n[field]\nclock_ppm = 0");
    assertEquals(Conditions.FIELD.with(Condition.CLOCK_PPM, 0), field.conditions());
    assertEquals(lab, Scenarios.parse(ScenarioWriter.toToml(lab)));
    assertTrue(ScenarioWriter.toToml(lab).startsWith("format = 2"));
    assertTrue(ScenarioWriter.toToml(Scenarios.parse(START)).startsWith("format = 1"));
  }

  @Test
  void aLoraLinkNeedsItsSettings() {
    String toml =
        "duration = '1m'\nradio = 'wifi'\n[topology]\nlinks = [\n{from = 'a', to = 'b', radio = 'lora'}]";
    String message =
        assertThrows(BadInputException.class, () -> Scenarios.parse(toml)).getMessage();
    assertTrue(
        message.startsWith("scenario, line 5: topology.links.radio: needs a [lora]"), message);
  }

  @Test
  void barePositionsGetLoraReadingsAndTheCentralGateway(@TempDir Path folder) throws IOException {
    Path file =
        Files.writeString(folder.resolve("farm.csv"), "name,x,y\na,0,0\nb,1200,0\nc,2400,0\n");
    Scenario scenario =
        Scenarios.load(
            file, new Overrides(null, List.of(), List.of("propagation.shadowing_sigma_db=0")));
    assertEquals(RadioKind.LORA, scenario.radio());
    assertEquals(Conditions.FIELD, scenario.conditions());
    assertEquals(2, scenario.topology().pairCount());
    assertEquals(List.of("b"), scenario.gateways());
    assertEquals(Traffic.Kind.READING, scenario.traffic().get(0).kind());
    assertEquals(scenario, Scenarios.parse(ScenarioWriter.toToml(scenario)));
  }
}
