package org.ringlet.sim.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.ringlet.hal.lora.Modulation;
import org.ringlet.hal.lora.Region;
import org.ringlet.sim.Commands;

class InspectCommandTest {

  @Test
  void findsTheWeakSpots(@TempDir Path folder) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("f"),
            "from,to,pdr\na,b,1\nb,c,1\nc,d,1\nd,e,0.3\na,d,0.9\nd,a,0\nx,y,1\n");
    JsonNode json = Commands.run("sim", "inspect", file, "--json", "--gateway", "a").json();
    assertEquals(
        List.of(7, 6, 2, 3, 3),
        Stream.of("nodes", "links", "components", "usable_components", "usable_diameter")
            .map(key -> json.get(key).asInt())
            .toList());
    assertEquals("e", json.at("/weak_links/0/to").asText());
    assertEquals("a", json.at("/one_way_links/0/from").asText());
    assertEquals("b", json.at("/gateway_sites/0/node").asText());
    assertEquals("[\"e\",\"x\",\"y\"]", json.get("isolated").toString());
    assertEquals(
        "[{\"node\":\"b\",\"cuts_off\":2},{\"node\":\"c\",\"cuts_off\":1}]",
        json.get("single_points_of_failure").toString());
  }

  @Test
  void aHubWithMoreDependantsThanItsTableHoldsIsNamed(@TempDir Path folder) throws IOException {
    Path star = folder.resolve("star.csv");
    Files.write(
        star,
        Stream.concat(
                Stream.of("source,target"),
                IntStream.range(0, 201).mapToObj(leaf -> "hill,v" + leaf))
            .toList());

    String warnings =
        Commands.run("sim", "inspect", star, "--json").json().get("warnings").toString();
    assertTrue(warnings.contains("201 nodes hear only hill"), warnings);
  }

  @Test
  void aRelaySendsReadingsReceiptsAndAcknowledgements() throws IOException {
    JsonNode lora =
        Commands.run("sim", "inspect", "line:3", "--gateway", "0", "--every", "100s", "--json")
            .json()
            .get("lora");
    Modulation sf7 = new Modulation(7, 125_000, 5, 8);
    // Two readings go up and one is acknowledged; a twelfth of a receipt is passed on, and two
    // taken.
    double sendingUs =
        2 * sf7.airtimeUs(46)
            + sf7.airtimeUs(12)
            + (sf7.airtimeUs(33) + 2 * sf7.airtimeUs(12)) / 12.0;
    assertEquals("1", lora.get("busiest_node").asText());
    assertEquals(sendingUs / 100e6, lora.get("duty").asDouble(), 1e-12);
  }

  @Test
  void theDutyEstimateCountsTheHeaderOfAnRnode(@TempDir Path folder) throws IOException {
    Path scenario =
        Files.writeString(
            folder.resolve("rnodes.toml"),
            """
            duration = "1h"
            radio = "lora"
            gateways = ["gw"]
            [lora]
            region = "EU868"
            frequency_mhz = 869.525
            spreading_factor = 7
            bandwidth_khz = 125
            rnodes = true
            [topology]
            links = [{from = "gw", to = "a", pdr = 1}]
            """);
    JsonNode lora =
        Commands.run("sim", "inspect", scenario, "--every", "100s", "--json").json().get("lora");
    Modulation sf7 = new Modulation(7, 125_000, 5, 24);
    double sendingUs = sf7.airtimeUs(46 + 1) + sf7.airtimeUs(12 + 1) / 12.0;
    assertEquals(sendingUs / 100e6, lora.get("duty").asDouble(), 1e-12);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      value = {
        "smi @ did you mean \"sim\"?",
        "sim inspect x --jsn @ did you mean \"--json\"?",
        "sim inspect absent.csv @ absent.csv: no such file",
        "sim inspect grid:999x999 @ the limit is"
      })
  void badInputExitsWithTwoAndNoStackTrace(String line, String message) {
    Commands.line(line).assertRefused(message);
  }

  @Test
  void aMistypedSignIsNamed(@TempDir Path folder) throws IOException {
    String rows = "name,lat,lon\ntypo,33.451,-70.66\na,-33.45,-70.66\nb,-33.46,-70.67\n";
    Path file = Files.writeString(folder.resolve("f"), rows);
    String warned = Commands.run("sim", "inspect", file).err();
    assertTrue(warned.contains("typo, at 33.45100 N, 70.66000 W, is 7,4"), warned);
    Files.writeString(file, rows.replace(",33", ",-33"));
    assertEquals("", Commands.run("sim", "inspect", file).err());
  }

  @Test
  void aLoneNodeGetsNoFiguresAboutOthers(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("f"), "name,x,y\na,0,0\nb,15000,0\n");
    String text = Commands.run("sim", "inspect", file, "--gateway", "a").out();
    assertTrue(text.contains("chance to reach a gateway"), text);
    assertFalse(text.contains("other node fails") || text.contains("every 0 s"), text);
  }

  @ParameterizedTest
  @EnumSource(Region.class)
  void aRegionAloneBringsItsUsualChannel(Region region) throws IOException {
    JsonNode json =
        Commands.run("sim", "inspect", "line:2", "--json", "--set", "lora.region=" + region).json();
    assertEquals(region.name(), json.at("/lora/region").asText());
  }

  @Test
  void aDefaultThatDoesNotFitIsNamedWithTheOptionThatChangesIt() {
    Commands.run("sim", "inspect", "line:2", "--set", "lora.bandwidth_khz=500")
        .assertRefused("the default \"lora.frequency_mhz=869.525\" (change it with --set)");
  }

  @Test
  void equallyGoodPathsShareTheLoadWhateverTheOrderOfTheRows(@TempDir Path folder)
      throws IOException {
    List<String> rows = new ArrayList<>(List.of("g,a", "g,b", "a,c", "b,c", "a,d", "a,e"));
    double[] duties = new double[2];
    for (int i = 0; i < duties.length; i++) {
      Path file = Files.writeString(folder.resolve("f"), "from,to\n" + String.join("\n", rows));
      duties[i] =
          Commands.line("sim inspect --json --gateway g --every 100s", file)
              .json()
              .at("/lora/duty")
              .asDouble();
      Collections.swap(rows, 0, 1);
      Collections.swap(rows, 2, 3);
    }
    Modulation sf7 = new Modulation(7, 125_000, 5, 8);
    // Node a relays for d, e and half of c.
    double sendingUs =
        3.5 * sf7.airtimeUs(46)
            + 2.5 * sf7.airtimeUs(12)
            + (2.5 * sf7.airtimeUs(33) + 3.5 * sf7.airtimeUs(12)) / 12;
    assertEquals(sendingUs / 100e6, duties[0], 1e-12);
    assertEquals(duties[0], duties[1], 1e-12);
  }
}
