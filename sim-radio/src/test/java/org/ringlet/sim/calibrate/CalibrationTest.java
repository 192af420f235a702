package org.ringlet.sim.calibrate;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.sim.Commands;
import org.ringlet.sim.SharedFiles;
import org.ringlet.sim.scenario.PropagationTable;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Preset;
import org.ringlet.sim.topology.Propagation;
import org.ringlet.sim.topology.Terrain;

class CalibrationTest {
  private static final long SEED = Long.getLong("seed", 1);
  private static final double REFERENCE_DB = 45;
  private static final double EXPONENT = 3.4;
  private static final double SIGMA_DB = 6;

  private final Random random = new Random(SEED);

  @TempDir Path folder;

  @BeforeEach
  void printSeed() {
    System.out.println("seed " + SEED);
  }

  private double lossDb(double distanceM) {
    return REFERENCE_DB + 10 * EXPONENT * Math.log10(distanceM) + SIGMA_DB * random.nextGaussian();
  }

  private JsonNode calibrate(List<String> lines, Object... options) throws IOException {
    Path file = Files.write(folder.resolve("log.csv"), lines);
    return Commands.run(
            Stream.concat(Stream.of("sim", "calibrate", file, "--json"), Stream.of(options))
                .toArray())
        .json();
  }

  private static double predictedDb(JsonNode fit, double distanceM) {
    return fit.get("reference_loss_db").asDouble()
        + 10 * fit.get("exponent").asDouble() * Math.log10(distanceM);
  }

  private static void assertRecovered(JsonNode fit, double atM) {
    assertEquals(EXPONENT, fit.get("exponent").asDouble(), 0.25, fit::toString);
    assertEquals(SIGMA_DB, fit.get("shadowing_sigma_db").asDouble(), 0.6, fit::toString);
    assertEquals(
        REFERENCE_DB + 10 * EXPONENT * Math.log10(atM), predictedDb(fit, atM), 1.2, fit::toString);
  }

  @ParameterizedTest
  @ValueSource(strings = {"town-low", "coast-low", "forest-low", "hilly-city-gateways"})
  void halfOfEachMeasuredSitePredictsTheOtherHalf(String site) throws IOException {
    List<String> lines =
        new ArrayList<>(Files.readAllLines(SharedFiles.get("data/path-loss/" + site + ".csv")));
    Collections.shuffle(lines.subList(1, lines.size()), random);
    JsonNode fit = calibrate(lines.subList(0, lines.size() / 2));
    double rmsDb =
        Math.sqrt(
            lines.subList(lines.size() / 2, lines.size()).stream()
                .map(line -> line.split(",", -1))
                .mapToDouble(
                    cells ->
                        Double.parseDouble(cells[1])
                            - predictedDb(fit, Double.parseDouble(cells[0])))
                .map(error -> error * error)
                .average()
                .orElseThrow());
    assertTrue(rmsDb < 11, rmsDb + " dB");
    assertEquals(rmsDb, fit.get("held_out_rms_db").asDouble(), 1.5);
  }

  @Test
  void thePresetsAreTheFitsOfTheMeasurements() throws IOException {
    for (Preset preset : Preset.values()) {
      String file = "data/path-loss/" + preset.name().toLowerCase(Locale.ROOT) + "-low.csv";
      JsonNode fit = calibrate(Files.readAllLines(SharedFiles.get(file)));
      Propagation model = preset.at(868e6);
      assertEquals(fit.get("exponent").asDouble(), model.exponent(), 0.01);
      assertEquals(fit.get("reference_loss_db").asDouble(), model.referenceLossDb(), 0.06);
      assertEquals(fit.get("shadowing_sigma_db").asDouble(), model.shadowingSigmaDb(), 0.06);
    }
  }

  @Test
  void aSurveyWhoseFarPacketsWereLostGivesTheTrueModel() throws IOException {
    List<String> log =
        new ArrayList<>(
            List.of(
                "time,probe,direction,distance_m,path_loss_db,heard,rssi_dbm,snr_db,margin_db,latitude,longitude",
                "2026-05-01T10:00:00Z,0,out,,90.0,1,-72.0,9.00,16.5,,"));
    for (int distanceM = 50; distanceM < 2500; distanceM++) {
      double lossDb = lossDb(distanceM);
      log.add(
          "2026-05-01T10:00:00Z,1,out,%d,%s,%d,,,,,"
              .formatted(distanceM, Math.min(lossDb, 142), lossDb > 142 ? 0 : 1));
    }
    Path model = folder.resolve("model.toml");
    JsonNode fit = calibrate(log, "--out", model);
    assertRecovered(fit, 1000);
    assertTrue(fit.get("lost").asInt() > fit.get("heard").asInt());
    assertTrue(
        fit.get("warnings").toString().contains("line 2: this row is left out: no distance"));
    assertEquals(
        fit.get("exponent").asDouble(),
        Scenarios.load(
                "field:2:9x9",
                new Scenarios.Overrides(
                    null, List.of(), PropagationTable.settings(model.toString())))
            .propagation()
            .exponent());

    log.removeIf(line -> line.contains(",142.0,0,"));
    assertTrue(
        calibrate(log).get("exponent").asDouble() < EXPONENT - 0.5, "the lost packets matter");
  }

  @Test
  void everyMeshtasticHeaderGivesTheTrueModel() throws IOException {
    List<String> headers =
        Files.readAllLines(SharedFiles.get("data/path-loss/meshtastic-headers.txt"));
    assertEquals(5, headers.size());
    for (String header : headers) {
      JsonNode fit = calibrate(rangeTest(header), "--power-dbm", 20);
      assertRecovered(fit, 2000);
      assertEquals(header.contains("rssi"), fit.get("saturated").asInt() == 0, header);
      assertTrue(fit.get("lost").asInt() > 100, header);
    }
  }

  /** Out and back again, with LongFast's noise at -114 dBm and its limit at -132 dBm. */
  private List<String> rangeTest(String header) {
    List<String> lines = new ArrayList<>(List.of(header));
    String lateRssi = "";
    for (int number = 1; number < 2000; number++) {
      int distanceM = 100 + 3 * Math.min(number, 2000 - number);
      double levelDbm = 24 - lossDb(distanceM);
      if (levelDbm < -132) {
        continue;
      }
      Map<String, Object> cells =
          Map.of(
              "time",
              "12:00:00",
              "from",
              7,
              "rx snr",
              Math.min(11, levelDbm + 114),
              "rx elevation",
              400,
              "distance",
              distanceM,
              "hop limit",
              3,
              "hop start",
              3,
              "payload",
              "\"seq " + number + "\"");
      lines.add(
          lateRssi
              + Stream.of(header.replaceAll("\"|\\(m\\)|,rx rssi", "").split(",", -1))
                  .map(heading -> cells.getOrDefault(heading, "").toString())
                  .collect(Collectors.joining(",")));
      lateRssi = header.contains("rssi") ? Math.round(Math.max(levelDbm, -114)) + "," : "";
    }
    lines.add(lateRssi);
    return lines;
  }

  @Test
  void aRelayedTestPacketCountsAsLost() throws IOException {
    JsonNode fit =
        calibrate(
            List.of(
                "time,from,rx snr,distance,hop limit,payload",
                "1:00,7,4,100,3,seq 1",
                "1:01,7,-2,200,3,seq 2",
                "1:02,7,-9,400,3,seq 3",
                "1:03,7,9,900,2,seq 5",
                "1:04,7,0,900,3,<POSITION_APP>"));
    assertEquals(List.of(3, 2), List.of(fit.get("heard").asInt(), fit.get("lost").asInt()));
  }

  @Test
  void aSignalHistoryThatHasOnlyTheLinksThatWorkGivesTheTrueModel() throws IOException {
    List<String> sites = new ArrayList<>(List.of("name,x,y"));
    List<Position> positions = new ArrayList<>();
    List<String> history =
        new ArrayList<>(List.of("time,address,name,neighbour,rssi_dbm,snr_db,margin_db"));
    for (int node = 0; node < 90; node++) {
      Position at = new Position(random.nextInt(2000), random.nextInt(2000));
      sites.add("Box %d,%s,%s".formatted(node, at.xM(), at.yM()));
      history.add("t,%1$08x,Box-%1$d,ffffffff,-90,9,16".formatted(node));
      for (int other = 0; other < node; other++) {
        double levelDbm = 18 - lossDb(Math.max(1, at.distanceM(positions.get(other))));
        double snrDb = Math.min(11, levelDbm + 117);
        if (snrDb > -7.5) {
          history.add(
              "t,%1$08x,Box-%1$d,%2$08x,%3$s,%4$s,%5$s"
                  .formatted(node, other, levelDbm, snrDb, snrDb + 7.5));
        }
      }
      positions.add(at);
    }
    JsonNode fit =
        calibrate(history, "--positions", Files.write(folder.resolve("sites.csv"), sites));
    assertRecovered(fit, 700);
    assertTrue(fit.get("warnings").toString().contains("no position, such as \\\"ffffffff"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        """
        duration = "1h"
        radio = "wifi"
        gateways = ["base"]
        [topology]
        nodes = [{name = "a", x = 100, y = 0}, {name = "b", x = 300, y = 0},
                 {name = "c", x = 900, y = 0}, {name = "base", x = 0, y = 0}]
        """,
        """
        {"type": "NetworkGraph", "metric": "etx", "links": [], "nodes": [
          {"id": "aaaaaaaa", "properties": {"position": {"x": 100, "y": 0}}},
          {"id": "bbbbbbbb", "properties": {"position": {"x": 300, "y": 0}}},
          {"id": "cccccccc", "properties": {"position": {"x": 900, "y": 0}}},
          {"id": "0000cfb0", "properties": {"position": {"x": 0, "y": 0}}}]}
        """
      })
  void linksToTheGatewayCountThoughItHasNoRowOfItsOwn(String positions) throws IOException {
    JsonNode fit =
        calibrate(
            List.of(
                "time,address,name,neighbour,rssi_dbm,snr_db,margin_db",
                "t,aaaaaaaa,a,0000cfb0,-70,11,18.5",
                "t,bbbbbbbb,b,0000cfb0,-86,11,18.5",
                "t,cccccccc,c,0000cfb0,-100,10,17.5"),
            "--positions",
            Files.writeString(folder.resolve("positions"), positions));
    assertEquals(List.of(3, 900), List.of(fit.get("heard").asInt(), fit.get("farthest_m").asInt()));
  }

  @Test
  void theTerrainsShareIsFitted() throws IOException {
    Path tiles = SharedFiles.get("data/terrain");
    Terrain terrain = new Terrain(tiles);
    LatLon base = new LatLon(49.3, 16.6);
    List<String> log = new ArrayList<>(List.of("distance_m,path_loss_db,latitude,longitude"));
    for (int i = 0; i < 800; i++) {
      LatLon place =
          base.plus(new Position(random.nextInt(6000) - 3000, random.nextInt(6000) - 3000));
      double lossDb =
          lossDb(base.distanceM(place))
              + 0.6 * terrain.diffractionDb(base, 1.75, place, 1.75, 868e6);
      log.add(
          "%s,%s,%s,%s"
              .formatted(base.distanceM(place), lossDb, place.latitude(), place.longitude()));
    }
    JsonNode fit = calibrate(log, "--terrain", tiles, "--from", "49.3,16.6");
    assertEquals(0.6, fit.get("diffraction_weight").asDouble(), 0.1);
    assertTrue(
        fit.get("held_out_rms_db").asDouble() < calibrate(log).get("held_out_rms_db").asDouble());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      value = {
        "a,b~1,2 @ has no known header",
        "distance_m,path_loss_db~100,90~100,91 @ at least 3 distances, but this has them from 1 distance",
        "distance_m,path_loss_db~297,90~300,91~303,92 @ between 297 and 303 m",
        "distance_m,path_loss_db,heard~100,140,0~200,140,0 @ every packet was lost",
        "distance_m,path_loss_db~100,130~200,120~400,111 @ does not grow with the distance",
        "distance_m,path_loss_db~100,-90 @ line 2: a path loss is a positive number",
        "distance_m,path_loss_db,heard~100,90,maybe @ line 2: heard must be 1 or 0",
        "distance_m,path_loss_db,heard~100,,0 @ line 2: the path loss is missing",
        "address,neighbour,rssi_dbm~a,b,-90 @ --positions"
      })
  void badMeasurementsAreRefused(String text, String cause) throws IOException {
    Path file = Files.writeString(folder.resolve("f"), text.replace('~', '\n'));
    Commands.run("sim", "calibrate", file).assertRefused(cause);
  }

  @Test
  void aFewRowsOnALineGiveAWarningAndACautiousShadowing() throws IOException {
    JsonNode fit = calibrate(List.of("distance_m,path_loss_db", "100,110", "200,120", "400,130"));
    assertEquals(
        Preset.FOREST.at(868e6).shadowingSigmaDb(), fit.get("shadowing_sigma_db").asDouble());
    assertTrue(fit.get("warnings").toString().contains("only 3 measured signals"), fit::toString);
    assertTrue(fit.get("warnings").toString().contains("raised from"), fit::toString);
  }

  @Test
  void aFitThatNoScenarioAcceptsIsNotSaved() throws IOException {
    Path log =
        Files.writeString(
            folder.resolve("f"), "distance_m,path_loss_db\n100,110\n200,111\n400,112");
    Path model = folder.resolve("site.toml");
    Commands.run("sim", "calibrate", log, "--out", model).assertRefused("is not written");
    assertTrue(Files.notExists(model));
  }

  @Test
  void onlyAnUneditedModelIsReplacedWithoutACopy() throws IOException {
    List<String> log = List.of("distance_m,path_loss_db", "100,110", "200,120", "400,130");
    Path model = folder.resolve("site.toml");
    calibrate(log, "--out", model);
    calibrate(log, "--out", model, "--antenna-height", 3);
    for (String copy : List.of("site.1.toml", "site.2.toml")) {
      assertTrue(Files.notExists(folder.resolve(copy)));
      String edited = "# for " + copy + "\n" + Files.readString(model);
      Files.writeString(model, edited);
      calibrate(log, "--out", model);
      assertEquals(edited, Files.readString(folder.resolve(copy)));
    }
  }

  @Test
  void aColumnThatTheFitDoesNotUseIsNamed() throws IOException {
    JsonNode fit =
        calibrate(
            List.of(
                "time,distance_m,path_loss_db,mast", "t,100,110,9", "t,200,120,9", "t,400,130,9"));
    assertTrue(fit.get("warnings").toString().contains("not used: \\\"mast\\\";"), fit::toString);
  }
}
