package org.ringlet.sim.topology.format;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.SharedFiles;
import org.ringlet.sim.input.InputFile;
import org.ringlet.sim.topology.LinkChange;
import org.ringlet.sim.topology.Topology;

/** In the tables, a tilde stands for a line break. */
class TopologiesTest {
  private static Topology parse(String text) {
    return Topologies.parse(TextFile.of("f", text.replace('~', '\n')));
  }

  private static String refusal(Executable read) {
    return assertThrows(BadInputException.class, read).getMessage();
  }

  @ParameterizedTest
  @CsvSource({
    "leipzig.json, 210, 413",
    "leipzig.meshviewer.json, 279, 330",
    "roma.netjson.json, 147, 191",
    "grenoble.k7.gz, 50, 243",
    "abilene.gml, 11, 14",
    "geant.graphml, 40, 61",
    "mixed-rates.csv, 60, 225"
  })
  void realNetworksHaveTheirPublishedCounts(String file, int nodes, int pairs) {
    Topology topology = Topologies.read(SharedFiles.get("data/" + file));
    assertEquals(List.of(nodes, pairs), List.of(topology.size(), topology.pairCount()));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      quoteCharacter = '`',
      textBlock =
          """
      source,target,pdr~a,8,0.5 @ 0.5 @ 0.5 @
      source,target,pdr~a,8,0.5~8.0,a,0.25 @ 0.5 @ 0.25 @
      Links from May to June~~From;To;PDR~;;~a;8;0,5 @ 0.5 @ 0.5 @
      dst,src,pdr~8,a,50% @ 0.5 @ 0.5 @
      src,dst,PDR (%)~a,8,50 @ 0.5 @ 0.5 @
      src,dst,pdr~a,8,50 @ 0.5 @ 0.5 @ read as percentages
      src,dst,pdr~a,8, @ 1 @ 1 @ line 2: the link has no pdr
      src,dst,pdr~a,8,0 @ 0 @ 0 @ quality 0
      src,dst,pdr~a,8,0.01 @ 0.01 @ 0.01 @ more than 2%
      src,dst,pdr~a,8,0.5~a,8,0.25 @ 0.5 @ 0.5 @ line 3: the link from "a" to "8" is repeated
      src,dst~a,a~a,8 @ 1 @ 1 @ to itself
      a\t8\t4~8\ta\t16 @ 0.5 @ 0.25 @ ETX
      {"nodes":[{"id":"a"}],~"links":[{"source":"a","target":8,"source_tq":0.5}]} @ 0.5 @ 1 @ line 2: node "8" has a link but is not listed
      {"links":[{"source":"a","target":8,~"source_tq":null,"target_tq":0.5}]} @ 1 @ 0.5 @ line 2: source_tq is null
      {"links":[{"source":"a","target":8,"source_tq":null,"target_tq":null}]} @ 1 @ 1 @ target_tq is null
      {"links":[{"source":"a","target":8,"source_tq":null,"pdr":0.5}]} @ 0.5 @ 0.5 @
      {"links":[{"source":"a","target":8,"source_tq":0.5}]} @ 0.5 @ 1 @
      {"nodes":[{"id":"a"},{"id":8},{"id":"8"}],"links":[{"source":"a","target":8}]} @ 1 @ 1 @ listed again
      {"type":"NetworkGraph","metric":"etx","links":[{"source":"a","target":"8","cost":4}]} @ 0.5 @ 0.5 @
      {"type":"NetworkGraph","metric":"tq","links":[{"source":"a","target":"8","cost":4}]} @ 1 @ 1 @ not ETX
      {}~datetime,src,dst,pdr~2018-01-11 10:00:00,a,8,1~2018-01-11_10.00.30,a,8.0,0 @ 0.5 @ 0 @ one direction only
      graph [ node [ id "a" label "x" ] node [ id 8 label "x" ] edge [ source "a" target 8 etx 4 ] ] @ 0.5 @ 0.5 @
      graph { rankdir=LR; edge [pdr=0.5] a -- { 8 } } @ 0.5 @ 0.5 @
      digraph { a -> 8 [pdr=0.5] 8 -> a } @ 0.5 @ 1 @
      ~# saved by hand~{"links":[{"source":"a","target":8}]} @ 1 @ 1 @
          digraph { a -> 8 } @ 1 @ 1 @ both ways
      digraph topology { a -> 8 [label="4.000"] a -> "10.0.0.0/8" [label="HNA"] "10.0.0.0/8" [shape=diamond] } @ 0.5 @ 0.5 @ subnet
      <graphml><key id="k" attr.name="pdr"><default>0.5</default></key><graph><edge source="a" target="8"/></graph></graphml> @ 0.5 @ 0.5 @
      """)
  void eachFormGivesTheRightLinkAndWarnsOfWhatWasAssumed(
      String text, double there, double back, String warning) {
    Topology topology = parse(text);
    assertEquals(List.of("a", "8"), topology.names());
    assertEquals(List.of(there, back), List.of(topology.pdr(0, 1), topology.pdr(1, 0)));
    String warnings = String.join("\n", topology.warnings());
    assertTrue(warning == null ? warnings.isEmpty() : warnings.contains(warning), warnings);
  }

  @Test
  void aMarkdownFenceIsReadThroughAndKeepsTheLineNumbers() {
    String json = "{\"links\":[{\"source\":\"a\",\"target\":8,\"pdr\":0.5}]}";
    for (String inside : List.of("json~" + json, "~src,dst,pdr~a,8,0.5")) {
      Topology fenced = parse("```" + inside + "~```~");
      assertEquals(0.5, fenced.pdr(0, 1));
      assertEquals(List.of(), fenced.warnings());
    }
    Topology inProse = parse("Our mesh:~```json~" + json + "~```~Regards");
    assertEquals(0.5, inProse.pdr(0, 1));
    assertTrue(inProse.warnings().get(0).contains("line 2: only what is inside"));
    assertEquals(
        "f, line 3: a link needs a source and a target",
        refusal(() -> parse("```json~{\"links\":~[{\"source\":\"a\"}]}~```")));
    assertTrue(refusal(() -> parse("```json~" + json)).contains("fence is never closed"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      quoteCharacter = '`',
      textBlock =
          """
      src,dst,pdr~a,b,0.9~~b,c,90 @ line 4: a link's quality
      src,dst,pdr~a,b,0,9 @ line 2: has 4 cells
      src,dst,note~a,b,"two~lines"~c @ line 4: a link needs
      src;dst;rate~a;b;250.000 @ line 2: rate "250.000" is ambiguous
      a,0,0~b,10,5 @ line 1: the rows could be links or positions
      name,lat,lon~a,151,12 @ line 2: latitude 151
      name,x,y~a,1,2~b,3,4~Total,4,6 @ line 4: "Total" looks like a row of totals
          name,x,y~a,1,2~a,3,4 @ line 3: two different rows
      {"links":~[{"source":"a"}]} @ line 2: a link needs
      {"links":~[ @ line 2: is not valid JSON
      graph [~node [ id 1 @ line 2: expected
      graph {~a -- } @ line 2: expected
      <graphml>~<graph></graphml> @ line 2: is not valid XML
      <!DOCTYPE g [<!ENTITY e SYSTEM "absent.txt">]><graphml>&e;</graphml> @ line 1: has a DOCTYPE
      """)
  void doubtfulFilesAreRefusedByLineAndCause(String text, String start) {
    String message = refusal(() -> parse(text));
    assertTrue(message.startsWith("f, " + start), message);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "name,x,y~a,0,0~b,0,1112",
        "Site;X (km);Y (km)~a;0;0~b;0,0;1,112",
        "name,x,y~a,0 m,0 m~b,0m,1.1120 km",
        "name,lat,lon~a,51,12~b,51.01,12",
        "{'features':[{'id':'a','geometry':{'type':'Point','coordinates':[12,51]}},{'id':'b','geometry':{'type':'Point','coordinates':[12,51.01]}}]}"
      })
  void positionsBecomeMetres(String text) {
    Topology topology = parse(text.replace('\'', '"'));
    assertTrue(topology.linksFromPositions());
    assertEquals(1112, topology.nodes().get(1).position().yM(), 0.1);
  }

  @Test
  void aTraceChangesToTheMeanOfItsChannels() {
    Topology topology =
        parse(
            "{}~datetime,src,dst,channel,pdr~2018-01-11T10:01:00.0,a,b,12,0.5~2018-01-11T10:00:00.0,a,b,11,1");
    assertEquals(
        List.of(new LinkChange(0, 0, 1, 1), new LinkChange(60_000_000, 0, 1, 0.75)),
        topology.changes());
  }

  @Test
  void limitsRefuse() throws IOException {
    for (String deep :
        List.of(
            "[".repeat(9999),
            "graph " + "{".repeat(9999),
            "graph [ ".repeat(9999),
            "<a>".repeat(9999))) {
      assertEquals("f, line 1: " + InputFile.TOO_DEEP, refusal(() -> parse(deep)));
    }
    StringBuilder many = new StringBuilder("src,dst");
    for (int i = 0; i < Topology.MAX_NODES; i++) {
      many.append("~hub,").append(i);
    }
    assertTrue(refusal(() -> parse(many.toString())).endsWith(Listing.TOO_MANY_NODES));
    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(zipped)) {
      out.write(new byte[InputFile.MAX_BYTES + 1]);
    }
    assertTrue(
        refusal(() -> InputFile.gunzip("f", zipped.toByteArray())).contains("unzips to more"));
  }
}
