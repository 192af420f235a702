package org.ringlet.sim.topology.format;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.Commands;
import org.ringlet.sim.SharedFiles;
import org.ringlet.sim.input.InputFile;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Topology;

/** In the tables, a tilde stands for a line break. */
class PositionsTest {
  private static final String SHEET_OF = "<sheet name='%s' r:id='%s'/>";

  @TempDir Path folder;

  private static Topology parse(String text) {
    return Topologies.parse(TextFile.of("f", text.replace('~', '\n')));
  }

  private static Path shared(String name) {
    return SharedFiles.get("data/positions/" + name);
  }

  private static double distanceM(Topology topology, int a, int b) {
    return topology.nodes().get(a).distanceM(topology.nodes().get(b));
  }

  /** The file, and the same as other programs would save it. */
  private List<Topology> resaved(String name) throws IOException {
    List<Topology> all = new ArrayList<>(List.of(Topologies.read(shared(name))));
    if (name.endsWith(".xlsx")) {
      return all;
    }
    String text = Files.readString(shared(name));
    List<String> texts =
        new ArrayList<>(List.of(text.replace("\n", "\r\n"), text.replace('\n', '\r')));
    if (name.endsWith(".csv")) {
      String outsideQuotes = ",(?=([^\"]*\"[^\"]*\")*[^\"]*$)";
      texts.add(text.replaceAll(outsideQuotes, "\t"));
      texts.add("Our sites\n\n" + text.replaceAll(outsideQuotes, ";").replace('.', ','));
    }
    for (String each : texts) {
      for (byte[] bytes :
          List.of(
              ("\uFEFF" + each).getBytes(UTF_8),
              each.getBytes(UTF_16),
              each.getBytes(UTF_16LE),
              each.getBytes("windows-1252"))) {
        all.add(Topologies.read(Files.write(folder.resolve(name), bytes)));
      }
    }
    return all;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "reference.csv",
        "dms.csv",
        "onecol.csv",
        "qgis-xy-degrees.csv",
        "utm2.csv",
        "way.gpx",
        "sites.kml",
        "sites.xlsx"
      })
  void theSameFourPlacesAreAtTheSameDistances(String name) throws IOException {
    Topology reference = Topologies.read(shared("reference.csv"));
    for (Topology topology : resaved(name)) {
      assertEquals(List.of("barn", "well", "pond", "ridge"), topology.names());
      for (int a = 0; a < 4; a++) {
        for (int b = 0; b < a; b++) {
          // The sphere and UTM's ellipsoid differ by a few parts in a thousand.
          assertEquals(distanceM(reference, a, b), distanceM(topology, a, b), 5);
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "utm-zones.csv, west east, 900,",
    "meshtastic-export.csv, Mill Weir Shed, 633, not used",
    "meshcore-contacts.json, Mill Weir Shed, 633,",
    "meshtastic-nodes.json, Mill Weir, 633, \"Pocket\" has no position",
    "no-fix-blank.csv, mill weir shed, 633, \"pocket\" has no position"
  })
  void otherListsGiveTheirNodes(String name, String nodes, double firstTwoM, String warning)
      throws IOException {
    for (Topology topology : resaved(name)) {
      assertEquals(nodes, String.join(" ", topology.names()));
      assertEquals(firstTwoM, distanceM(topology, 0, 1), 0.05 * firstTwoM);
      String warnings = String.join("\n", topology.warnings());
      assertTrue(warning == null ? warnings.isEmpty() : warnings.contains(warning), warnings);
    }
  }

  @Test
  void aLinkBySignalDependsOnTheSpreadingFactor() throws IOException {
    Path file = shared("rssi-links.csv");
    assertEquals(
        1, Commands.run("sim", "inspect", file, "--json").json().get("usable_links").asInt());
    assertEquals(
        2,
        Commands.run("sim", "inspect", file, "--json", "--set", "lora.spreading_factor=12")
            .json()
            .get("usable_links")
            .asInt());
    for (Topology topology : resaved("rssi-links.csv")) {
      assertEquals(-95, topology.link(0, 1).orElseThrow().receivedDbm());
      assertEquals(-134, topology.link(2, 1).orElseThrow().receivedDbm());
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      quoteCharacter = '`',
      textBlock =
          """
      name;lat;lon~a;33°30'36"S;70°15'18"W @
      name;lat;lon~a;S 33° 30.6';W 070° 15.3' @
      name;lat;lon~a;33 30 36 s;70 15 18 w @
      name;lat;lon~a;-33:30:36;−70:15:18 @
      name;lat;lon~a;33d30m36sS;-70d15m18s @
      name;lat;lon~a;33º 30′ 36,0″ S;70º 15’ 18'' W @
      name;lat;lon~a;3330.600S;07015.300W @
      name;lat;lon~a;33,51° S;70,255° W @
      name;Latitude (°S);Longitude (°W)~a;33.51;70.255 @
      Coordinates~name;GPS~a;-33,51 -70,255 @
      name;location;position~a;by the gate;(-33.51, -70.255) @ not used: "location"
      name;coords~a;70°15'18"W 33°30'36"S @
      name;coords~a;S33 30.600 W070 15.300 @
      name;coordinates (lon, lat)~a;-70.255,-33.51 @
      WKT,name~"POINT Z (-70.255 -33.51 500)",a~"LINESTRING (1 2,3 4)",fence @ "fence" has no position
      name,geom~a,SRID=4326;MULTIPOINT((-70.255 -33.51)) @
      X,Y,fid,id,Standort~-70.255,-33.51,1,,a @ "Standort" is taken as the nodes' names
      decimalLatitude,decimalLongitude,locality~-33.51,-70.255,a @ "locality" is taken
      name,easting,northing,zone~a,383438,6291469,19H @
      name;easting;northing;zone~a;383.438;6.291.469;19H @
      X,Y,name~-7.0255E1,-3.351E1,a @ look like degrees
      name,x,y,zone,hemisphere~a,383438,6291469,19,S @
      name,easting,northing,zone_number,zone_letter~a,383438,6291469,19,H @
      name,lat,N/S,lon,E/W~a,33.51,S,70.255,W @
      name,GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef~a,33.51,South,-70.255,West @
      name,latitude_deg,latitude_min,longitude_deg,longitude_min~a,-33,30.6,-70,15.3 @
      name,lat,min,sec,NS,lon,min,sec,EW~a,33,30,36,S,70,15,18,W @
      name,lat,lat_min,lon~a,-33.51,-33.6,-70.255 @ not used: "lat_min"
      name;coords~a;[-33.51, -70.255] @ with the latitude first
      name;lon_lat~a;[-70.255, -33.51] @
      │ User │ AKA │ Latitude │ Longitude │~│ a │ "a" 1 │ -33.51° │ -70.255° │ @ not used: "AKA"
      {"features":[{"properties":{"name":"a","Height":9},"geometry":{"type":"MultiPoint","coordinates":[[-70.255,-33.51]]}}]} @ "Height" is not used
      <kml><Placemark><ExtendedData><SchemaData><SimpleData name='Site'>a</SimpleData></SchemaData></ExtendedData><Point><coordinates>-70.255,-33.51</coordinates></Point></Placemark></kml> @
      name,utm~a,19 south 383438 6291469 @
      name,lat,lon~b,0,0~a,-33.51,-70.255 @ "b" has no position
      │ N │ User │ Latitude │ Longitude │~├───┼───┼───┼───┤~│ 1 │ a │ -33.51° │ -70.255° │~│ 2 │ b │ N/A │ N/A │ @ "b" has no position
      Owner: a~Nodes in mesh: {"!1":{"user":{"longName":"a"},"position":{"latitudeI":-335100000,"longitudeI":-702550000,"precisionBits":13}}}~Preferences: {} @ 2915 m
      {"ab":{"adv_name":"a","adv_lat":-33.51,"adv_lon":-70.255},"cd":{"adv_name":"b","adv_lat":0,"adv_lon":0}} @ "b" has no position
      <gpx><wpt lat="-33.51" lon="-70.255"><name><![CDATA[a]]></name></wpt><trk/></gpx> @ a track is left out
      <kml><Folder><Placemark><name>a</name><Point><coordinates> -70.255, -33.51 </coordinates></Point></Placemark><Placemark><LineString/></Placemark></Folder></kml> @ is not a point
      """)
  void eachSpellingGivesThePlaceAndWarnsOfWhatIsLeftOut(String text, String warning) {
    Topology topology = parse(text);
    assertEquals(List.of("a"), topology.names());
    assertEquals(0, topology.nodes().get(0).latLon().distanceM(new LatLon(-33.51, -70.255)), 3);
    String warnings = String.join("\n", topology.warnings());
    assertTrue(warning == null ? warnings.isEmpty() : warnings.contains(warning), warnings);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      quoteCharacter = '`',
      textBlock =
          """
      name;lat;lon~a;9°28'E;47°39'N @ line 2: latitude "9°28'E" has the letter of the other axis
      name;lat;lon~a;47°39'N;9°28'O @ line 2: longitude "9°28'O" is ambiguous
      name;lat;lon~a;47°75'N;9°28'E @ line 2: latitude "47°75'N" is not
      name,lat,lon~a,47.1,9.1~b,47.2, @ line 3: one of the two coordinates is missing
      name,lat,NS,lon,EW~a,-33.51,N,70.255,W @ line 2: the hemisphere "N" does not fit
      name,x,y,antenna_height~a,0,0,6 yd @ line 2: unknown unit "yd"
      name,coordinates @ line 1: has a header, but no rows
      name;gps~a;47.66 9.48~b;47,66 @ line 3: "47,66" is not a position
      name,x,y,zone~a,383438,4000000,19S @ line 2: the zone "19S" is ambiguous
      name,x,y,zone~a,383438,1000000,32T @ line 2: northing 1000000 is not in the band
      name,x,y,zone~a,5283000,724900,32T @ line 2: easting 5283000 and northing 724900 are outside
      name,wkt~a,SRID=3857;POINT(1055000 6050000) @ line 2: "EPSG:3857" is not a UTM zone
      name,x,y,antenna_height_m~a,0,0,410 @ line 2: an antenna's height is above the ground
      from,to,rssi~a,b,95 @ line 2: an RSSI is a negative number
      <gpx>~<wpt lat="x" lon="1"/></gpx> @ line 2: latitude "x"
      <!DOCTYPE kml [<!ENTITY e SYSTEM "absent.txt">]><kml>&e;</kml> @ line 1: has a DOCTYPE
      """)
  void doubtfulPositionsAreRefusedByLineAndCause(String text, String start) {
    String message = assertThrows(BadInputException.class, () -> parse(text)).getMessage();
    assertTrue(message.startsWith("f, " + start), message);
  }

  @Test
  void utmIsRightToAMetre() {
    LatLon cnTower = Degrees.parsePair("43°38′33.24″N 79°23′13.7″W", Degrees.Axis.LATITUDE);
    assertEquals(0, Utm.toLatLon("17T", 630_084, 4_833_438).distanceM(cnTower), 1);
  }

  @Test
  void metresStayMetresAndZonesOfAFarmAreNotUtm() {
    assertEquals(50, distanceM(parse("name,x,y,zone~a,0,0,top~b,30,40,low"), 0, 1));
    assertEquals(0.5, distanceM(parse("name,x (m),y (m)~a,9.25,47~b,9.75,47"), 0, 1));
  }

  @Test
  void markersOfOneNameBecomeTwoNodes() {
    String point = "<wpt lat='%d' lon='1'><name>tree</name></wpt>";
    Topology topology = parse("<gpx>" + point.formatted(1) + point.formatted(2) + "</gpx>");
    assertEquals(List.of("tree", "tree-2"), topology.names());
  }

  @Test
  void inspectShowsTheCentreAndTheExtent() throws IOException {
    Path file =
        Files.writeString(folder.resolve("f"), "name,lat,lon\na,-17,179.99\nb,-17.01,-179.97\n");
    String out = Commands.run("sim", "inspect", file).out();
    assertTrue(out.contains("17.00500 S, 179.99000 W"), out);
    assertTrue(out.contains("4.25 km east to west, 1.11 km north to south"), out);
  }

  private Path zip(Map<String, byte[]> entries) throws IOException {
    Path file = Files.createTempFile(folder, "", ".zip");
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(file))) {
      out.setLevel(1);
      for (Map.Entry<String, byte[]> entry : entries.entrySet()) {
        out.putNextEntry(new ZipEntry(entry.getKey()));
        out.write(entry.getValue());
      }
    }
    return file;
  }

  private Path workbook(String strings, String rows) throws IOException {
    Map<String, byte[]> parts = new HashMap<>();
    Map.of(
            "xl/workbook.xml",
            "<workbook xmlns:r='r'>"
                + SHEET_OF.formatted("Notes", "1")
                + SHEET_OF.formatted("Sites", "2")
                + "</workbook>",
            "xl/_rels/workbook.xml.rels",
            """
            <r><Relationship Id='1' Target='a.xml'/><Relationship Id='2' Target='/xl/b.xml'/>
            <Relationship Type='x/styles' Target='t.xml'/><Relationship Type='x/sharedStrings' Target='s.xml'/></r>
            """,
            "xl/s.xml",
            "<sst>" + strings + "</sst>",
            "xl/t.xml",
            """
            <s><numFmt numFmtId='164' formatCode='[h]"deg"mm:ss'/><cellStyleXfs><xf/></cellStyleXfs>
            <cellXfs><xf numFmtId='0'/><xf numFmtId='46'/><xf numFmtId='164'/></cellXfs></s>
            """,
            "xl/a.xml",
            "<w><row><c><v>1</v></c></row></w>",
            "xl/b.xml",
            "<w>" + rows + "</w>")
        .forEach((name, text) -> parts.put(name, text.getBytes(UTF_8)));
    return zip(parts);
  }

  @Test
  void aWorkbookIsReadFromTheSheetWithTheHeader() throws IOException {
    String strings =
        "<si><t>lat</t></si><si><t>lon</t></si><si><r><t>na</t></r><r><t>me</t></r><rPh><t>x</t></rPh></si>";
    String rows =
        """
        <row r='3'><c r='B3' t='s'><v>2</v></c><c t='s'><v>0</v></c><c r='E3' t='s'><v>1</v></c></row>
        <row r='7'><c r='B7' t='str'><f>A1</f><v>big "barn"</v></c><c><v>%s</v></c>
        <c r='E7'><v>9.479699999999999</v></c></row>
        """;
    Topology topology = Topologies.read(workbook(strings, rows.formatted("4.75E1")));
    assertEquals(List.of("big \"barn\""), topology.names());
    assertEquals(new LatLon(47.5, 9.4797), topology.nodes().get(0).latLon());
    assertTrue(topology.warnings().get(0).endsWith("only this sheet is read, and not \"Notes\""));
    Commands.run("sim", "inspect", workbook(strings, rows.formatted("95")))
        .assertRefused("sheet \"Sites\", line 7: latitude 95");
  }

  @Test
  void aKmzGivesItsPlacemarksWithTheirHeightAboveTheGround() throws IOException {
    String kml =
        "<kml><Placemark><name>mast</name><Point><altitudeMode>relativeToGround</altitudeMode>"
            + "<coordinates>9,47,12</coordinates></Point></Placemark></kml>";
    Path kmz = zip(Map.of("files/icon.png", new byte[9], "doc.kml", kml.getBytes(UTF_8)));
    assertEquals(12, Topologies.read(kmz).nodes().get(0).antennaHeightM());
  }

  @Test
  void oversizedNestedAndEndlessFilesAreRefused() throws IOException {
    Path inner = zip(Map.of("doc.kml", new byte[1]));
    Map<Path, String> refusals =
        Map.of(
            zip(Map.of("doc.kml", new byte[InputFile.MAX_BYTES + 1])), "unzips to more",
            zip(Map.of("doc.kml", Files.readAllBytes(inner))), "is a workbook or an archive",
            zip(Map.of("doc.kml", ("<kml>" + "<Folder>".repeat(9999)).getBytes(UTF_8))),
                "nested deeper",
            workbook(
                    "<si><t>" + "x".repeat(8 << 20) + "</t></si>",
                    "<row><c t='s'><v>0</v></c></row>".repeat(9999)),
                "unzips to more",
            Files.write(folder.resolve("cut"), Arrays.copyOf(Files.readAllBytes(inner), 40)),
                "damaged");
    refusals.forEach((file, cause) -> Commands.run("sim", "inspect", file).assertRefused(cause));
  }

  @Test
  void anglesThatASpreadsheetHasStoredAsTimesAreReadAsShown() throws IOException {
    String rows =
        "<row><c t='s'><v>0</v></c><c t='s'><v>1</v></c></row><row><c s='1'><v>%s</v></c><c s='2'><v>%s</v></c></row>";
    Path file =
        workbook(
            "<si><t>lat</t></si><si><t>lon</t></si>", rows.formatted(47.6612 / 24, 9.4797 / 24));
    assertEquals(
        0,
        Topologies.read(file).nodes().get(0).latLon().distanceM(new LatLon(47.6612, 9.4797)),
        0.1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "name,lat,lon,antenna height~a,47,9,6.096 m",
        "name,lat,lon,antenna_height_m~a,47,9,20ft",
        "[{'name':'a','lat':47,'lon':9,'antenna_height_m':6.096}]",
        "{'features':[{'properties':{'name':'a','Mast height (ft)':20},'geometry':{'type':'Point','coordinates':[9,47]}}]}",
        "<kml><Placemark><ExtendedData><Data name='antenna_height'><value>6.096</value></Data></ExtendedData><Point><coordinates>9,47</coordinates></Point></Placemark></kml>"
      })
  void anAntennasHeightIsReadFromEachKindOfFile(String text) {
    assertEquals(6.096, parse(text.replace('\'', '"')).nodes().get(0).antennaHeightM(), 1e-9);
  }

  @Test
  void aLogOfPacketsGivesEachLinkItsMedianSignal() {
    Topology topology = parse("from,to,rssi~a,b,-95 dBm~a,b,-126 dBm~a,b,-125 dBm");
    assertEquals(-125, topology.link(0, 1).orElseThrow().receivedDbm());
    assertTrue(topology.warnings().get(0).contains("its median signal counts"));
  }

  @Test
  void coordinatesThatMayBeWebMercatorGetAWarning() {
    String rows = "~a,261845.7,6250564.3~b,262845.7,6250564.3";
    assertTrue(parse("name,X,Y" + rows).warnings().get(0).contains("Web Mercator"));
    assertEquals(List.of(), parse("name,easting,northing" + rows).warnings());
  }

  @Test
  void aLineThatOnlyEndsOnTwoPointsIsALinkWithAWarning() {
    Topology topology =
        parse(
            """
        {"features": [{"id": "a", "geometry": {"type": "Point", "coordinates": [9, 47]}},
          {"id": "b", "geometry": {"type": "Point", "coordinates": [9, 48]}},
          {"geometry": {"type": "LineString", "coordinates": [[9, 47], [9, 48]]}}]}
        """);
    assertEquals(1, topology.pdr(0, 1));
    assertTrue(topology.warnings().get(0).contains("is taken as a radio link"));
  }

  @Test
  void idsThatOnlyCountTheRowsArePointedOut() {
    Topology topology = parse("id,name,x,y~1,barn,0,0~2,well,0,50");
    assertEquals(List.of("1", "2"), topology.names());
    assertTrue(topology.warnings().get(0).contains("remove that column to call them by \"name\""));
  }
}
