package org.ringlet.sim.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.web.MapScripts;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.results.Summary;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Site;

/** Writes {@code report.html}. Its size follows the nodes and links, never the messages. */
public final class ReportPage {
  private static final int MAX_BUCKETS = 60;
  private static final int MESSAGES_PER_BUCKET = 20;

  private record Row(
      String id,
      String name,
      boolean gateway,
      @Nullable Position position,
      double airtimeS,
      int sent,
      int delivered) {}

  /** The messages of one kind that were sent in one stretch of time. */
  private record Bucket(
      double timeS, int sent, int delivered, @Nullable Double medianS, @Nullable Double slowS) {}

  private record Content(
      Summary summary,
      @Nullable Double dutyLimit,
      List<String> warnings,
      List<Row> nodes,
      List<Recording.Moment> moments,
      Map<String, List<Bucket>> series) {}

  private ReportPage() {}

  public static void write(
      Path file, Simulation simulation, Recording recording, Tally tally, Summary summary)
      throws IOException {
    Scenario scenario = simulation.scenario();
    LoraSettings lora = scenario.lora();
    Map<String, List<Bucket>> series = new TreeMap<>();
    tally.fates().stream()
        .collect(Collectors.groupingBy(fate -> fate.message.kindLabel()))
        .forEach((kind, fates) -> series.put(kind, buckets(fates, scenario.durationUs())));
    Content content =
        new Content(
            summary,
            lora == null ? null : lora.subBand().dutyCycle(),
            scenario.topology().warnings(),
            rows(simulation, tally),
            recording.moments(),
            series);
    // With no '<' in it, no name can end the element that holds it.
    String json = new ObjectMapper().writeValueAsString(content).replace("<", "\\u003c");
    Files.writeString(
        file,
        resource("report.html")
            .formatted(resource("report.css"), json, MapScripts.text(), resource("report.js")));
  }

  private static List<Row> rows(Simulation simulation, Tally tally) {
    int[] sent = new int[simulation.boards().size()];
    int[] delivered = new int[sent.length];
    for (Tally.Fate fate : tally.fates()) {
      sent[fate.message.source().index()]++;
      delivered[fate.message.source().index()] += fate.isDelivered() ? 1 : 0;
    }
    List<Row> rows = new ArrayList<>();
    for (Board board : simulation.boards()) {
      Site site = simulation.scenario().topology().nodes().get(board.index());
      rows.add(
          new Row(
              board.address().toString(),
              Objects.requireNonNullElse(site.label(), site.name()),
              board.isGateway(),
              site.position(),
              (double) tally.airtimeUs(board) / 1e6,
              sent[board.index()],
              delivered[board.index()]));
    }
    return rows;
  }

  /** The fates are in the order of sending. */
  private static List<Bucket> buckets(List<Tally.Fate> fates, long durationUs) {
    long firstUs = fates.get(0).message.sentUs();
    long spanUs = fates.get(fates.size() - 1).message.sentUs() - firstUs;
    long widthUs =
        1 + Math.max(durationUs / MAX_BUCKETS, spanUs / (1 + fates.size() / MESSAGES_PER_BUCKET));
    Map<Long, List<Tally.Fate>> byBucket =
        fates.stream()
            .collect(
                Collectors.groupingBy(
                    fate -> (fate.message.sentUs() - firstUs) / widthUs,
                    TreeMap::new,
                    Collectors.toList()));
    List<Bucket> buckets = new ArrayList<>();
    byBucket
        .values()
        .forEach(
            inBucket -> {
              Summary.Delivery of = Summary.Delivery.of(inBucket);
              double middleS =
                  inBucket.stream().mapToLong(fate -> fate.message.sentUs()).average().orElseThrow()
                      / 1e6;
              buckets.add(
                  new Bucket(
                      middleS, of.sent(), of.delivered(), of.latencyP50S(), of.latencyP99S()));
            });
    return buckets;
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = Objects.requireNonNull(ReportPage.class.getResourceAsStream(name))) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }
}
