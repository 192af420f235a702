package org.ringlet.sim.topology;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.sim.Commands;
import org.ringlet.sim.SharedFiles;
import org.ringlet.sim.scenario.PropagationTable;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.ScenarioWriter;
import org.ringlet.sim.scenario.Scenarios;

class PropagationTest {
  private static final int SIDE = 1201;

  @TempDir Path folder;

  private static double[] numbers(JsonNode list) {
    return IntStream.range(0, list.size()).mapToDouble(i -> list.get(i).asDouble()).toArray();
  }

  private static Site at(double xM, double heightM) {
    return new Site("", null, new Position(xM, 0), null, heightM, false);
  }

  @Test
  void diffractionMatchesTheItuValidationProfiles() throws IOException {
    List<String> lines = Files.readAllLines(SharedFiles.get("data/terrain/bullington.jsonl"));
    assertEquals(5, lines.size());
    for (String line : lines) {
      JsonNode path = new ObjectMapper().readTree(line);
      assertEquals(
          path.get("loss_db").asDouble(),
          Bullington.lossDb(
              numbers(path.get("distance_km")),
              numbers(path.get("height_m")),
              path.get("tx_m").asDouble(),
              path.get("rx_m").asDouble(),
              path.get("frequency_mhz").asDouble() * 1e6,
              path.get("earth_radius_km").asDouble()),
          0.01,
          path.get("name").asText());
    }
  }

  @Test
  void aRealTileHasItsPublishedHeightsAndNoVoid() {
    Terrain brno = new Terrain(SharedFiles.get("data/terrain"));
    // The northern and eastern edges belong to the next tiles.
    double step = (1 - 1e-9) / (SIDE - 1);
    DoubleSummaryStatistics heightsM =
        IntStream.range(0, SIDE * SIDE)
            .mapToDouble(
                i ->
                    brno.heightM(
                        new LatLon(49 + Math.floorDiv(i, SIDE) * step, 16 + i % SIDE * step)))
            .summaryStatistics();
    assertEquals(172, heightsM.getMin(), 1);
    assertEquals(877, heightsM.getMax(), 1);
    // The city lies low in the south, and the highlands are in the north-west.
    assertEquals(210, brno.heightM(new LatLon(49.19, 16.612)), 25);
  }

  @Test
  void raisedAntennasGainButNeverBeatFreeSpace() {
    Propagation town = Preset.TOWN.at(868e6);
    double lowDb = town.lossDb(at(0, 1.75), at(1000, 1.75));
    assertEquals(50 + 3 * 32.9, lowDb, 1e-9);
    assertEquals(lowDb - 3.01, town.lossDb(at(0, 3.5), at(1000, 1.75)), 0.01);
    assertEquals(
        6.02, town.lossDb(at(0, 10), at(1000, 2)) - town.lossDb(at(0, 20), at(1000, 2)), 0.01);
    assertEquals(91.2, town.lossDb(at(0, 300), at(1000, 300)), 0.1);
  }

  /** Flat at 100 m, but for a ridge from north to south at 0.5 degrees west, and one void. */
  private void writeTile() throws IOException {
    ByteBuffer tile = ByteBuffer.allocate(2 * SIDE * SIDE);
    for (int i = 0; i < SIDE * SIDE; i++) {
      tile.putShort(
          i == 600 * SIDE + 590 ? Short.MIN_VALUE : (short) (i % SIDE == 600 ? 160 : 100));
    }
    Files.write(folder.resolve("s01w001.hgt"), tile.array());
  }

  @Test
  void aRidgeCostsItsLinkAndTheScenarioReadsBack() throws IOException {
    writeTile();
    Path file =
        Files.writeString(
            folder.resolve("s.toml"),
            """
            duration = "1h"
            radio = "wifi"
            [propagation]
            preset = "Forest"
            terrain = "."
            [topology]
            nodes = [{name = "a", lat = -0.5, lon = -0.515}, {name = "b", lat = -0.5, lon = -0.505},
                     {name = "c", lat = -0.5, lon = -0.495, antenna_height_m = 1.75}]
            """);
    Scenario scenario = Scenarios.load(file);
    List<Site> sites = scenario.topology().nodes();
    Propagation hilly = scenario.propagation();
    double flatDb = Preset.FOREST.at(hilly.frequencyHz()).lossDb(sites.get(0), sites.get(1));
    assertEquals(flatDb, hilly.lossDb(sites.get(0), sites.get(1)), 1e-6);
    // An edge of 50 to 60 m takes about 45 dB at 2.4 GHz, of which flat ground takes 10.
    assertEquals(0.42 * 35, hilly.lossDb(sites.get(1), sites.get(2)) - flatDb, 2);
    assertEquals(scenario, Scenarios.parse(ScenarioWriter.toToml(scenario)));
  }

  @Test
  void terrainThatCannotBeUsedIsRefused() throws IOException {
    Path sites = Files.writeString(folder.resolve("f"), "name,lat,lon\na,1.5,2.5\nb,1.51,2.5\n");
    Commands.run("sim", "inspect", sites, "--terrain", folder).assertRefused("has no SRTM tile");
    Files.write(folder.resolve("N01E003.hgt"), new byte[8]);
    Commands.run("sim", "inspect", sites, "--terrain", folder)
        .assertRefused("lacks the tile N01E002.hgt");
    Files.write(folder.resolve("N01E002.hgt"), new byte[8]);
    Commands.run("sim", "inspect", sites, "--terrain", folder).assertRefused("is not an SRTM tile");
    Commands.run("sim", "inspect", "field:3:9x9", "--terrain", folder)
        .assertRefused("needs a latitude");
  }

  @Test
  void aPresetOnTheCommandLineReplacesTheLawOfAFile() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("s.toml"),
            "duration='1h'\nradio='wifi'\ntopology='field:3:9x9'\n[propagation]\nexponent=2\n");
    assertTrue(Commands.run("sim", "inspect", file).out().contains("your own model"));
    assertTrue(
        Commands.run("sim", "inspect", file, "--propagation", "town")
            .out()
            .contains("the preset town"));
    Commands.run("sim", "inspect", file, "--propagation", "twon").assertRefused("town");
    Path model = Files.writeString(folder.resolve("m.toml"), "[propagation]\nexponent = 0\n");
    Commands.run("sim", "inspect", file, "--propagation", model).assertRefused("m.toml, line 2");
  }

  @Test
  void allMissingTilesAreNamedAtOnce() throws IOException {
    Path sites = Files.writeString(folder.resolve("f"), "name,lat,lon\na,1.99,2.99\nb,2.01,3.01\n");
    Commands inspect = Commands.run("sim", "inspect", sites, "--terrain", folder);
    inspect.assertRefused(
        "\": has no SRTM tile, and needs the tiles N01E002.hgt, N02E003.hgt;"
            + " paths may also cross N01E003.hgt, N02E002.hgt");
  }

  @Test
  void anotherModelBringsItsOwnReferenceHeightAndMovesNoAntenna() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("s.toml"),
            "duration='1h'\nradio='wifi'\ntopology='field:3:9x9'\n[propagation]\nreference_height_m=8\n");
    Path fit =
        Files.writeString(folder.resolve("fit.toml"), ScenarioWriter.toToml(Preset.TOWN.at(868e6)));
    for (String other : List.of("town", fit.toString())) {
      Propagation model =
          Scenarios.load(
                  file, new Scenarios.Overrides(null, List.of(), PropagationTable.settings(other)))
              .propagation();
      assertEquals(
          List.of(1.75, 8.0), List.of(model.referenceHeightM(), model.antennaHeightM()), other);
    }
  }
}
