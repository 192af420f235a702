package org.ringlet.sim.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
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
import org.ringlet.node.cli.Main;
import org.ringlet.sim.Commands;

class InspectCommandTest {
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  private int run(String... args) {
    return Main.run(new PrintWriter(out), new PrintWriter(err), args);
  }

  @Test
  void findsTheWeakSpots(@TempDir Path folder) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("f"),
            "from,to,pdr\na,b,1\nb,c,1\nc,d,1\nd,e,0.3\na,d,0.9\nd,a,0\nx,y,1\n");
    assertEquals(0, run("sim", "inspect", file.toString(), "--json", "--gateway", "a"));
    JsonNode json = new ObjectMapper().readTree(out.toString());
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

    assertEquals(0, run("sim", "inspect", star.toString(), "--json"));

    assertTrue(out.toString().contains("201 nodes hear only hill"), out.toString());
  }

  @Test
  void aRelaySendsReadingsReceiptsAndAcknowledgements() throws IOException {
    assertEquals(0, run("sim", "inspect", "line:3", "--gateway", "0", "--every", "100s", "--json"));
    JsonNode lora = new ObjectMapper().readTree(out.toString()).get("lora");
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
    assertEquals(
        0, run("sim", "inspect", scenario.toString(), "--every", "100s", "--json"), "" + err);
    JsonNode lora = new ObjectMapper().readTree(out.toString()).get("lora");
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
    assertEquals(2, run(line.split(" ", -1)));
    assertTrue(err.toString().contains(message), err.toString());
    assertFalse(err.toString().contains("Exception"));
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
}
