package org.ringlet.sim.sweep;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.store.Csv;

/** A finished sweep's files, and its table for people. */
public final class SweepTables {
  private final List<Axis> axes;
  private final List<Sweep.Result> results;
  private final Set<String> figures = new LinkedHashSet<>();
  private final Map<List<String>, Map<String, Estimate>> estimates = new LinkedHashMap<>();

  public SweepTables(List<Axis> axes, List<Sweep.Result> results) {
    this.axes = axes;
    this.results = results;
    Map<List<String>, Map<String, List<Double>>> samples = new LinkedHashMap<>();
    for (Sweep.Result result : results) {
      var point = samples.computeIfAbsent(result.run().values(), key -> new LinkedHashMap<>());
      result
          .figures()
          .forEach(
              (name, value) -> point.computeIfAbsent(name, key -> new ArrayList<>()).add(value));
      figures.addAll(result.figures().keySet());
    }
    samples.forEach(
        (values, point) -> {
          Map<String, Estimate> row = new LinkedHashMap<>();
          point.forEach((name, sample) -> row.put(name, Estimate.of(sample)));
          estimates.put(values, row);
        });
  }

  private List<String> headlines() {
    return figures.stream()
        .filter(name -> name.matches(".*(delivery|p50_s)|worst_duty_cycle|nodes_cut_off|airtime_s"))
        .toList();
  }

  public void write(Path folder) throws IOException {
    try (Writer out = Files.newBufferedWriter(folder.resolve("sweep.csv"))) {
      Csv csv =
          csv(out, Stream.of("figure", "runs", "mean", "ci95_low", "ci95_high", "min", "max"));
      for (var point : estimates.entrySet()) {
        for (var figure : point.getValue().entrySet()) {
          Estimate of = figure.getValue();
          Double low = of.runs() < 2 ? null : of.mean() - of.halfWidth();
          Double high = of.runs() < 2 ? null : of.mean() + of.halfWidth();
          List<@Nullable Object> cells = new ArrayList<>(point.getKey());
          Collections.addAll(
              cells, figure.getKey(), of.runs(), of.mean(), low, high, of.min(), of.max());
          csv.row(cells.toArray());
        }
      }
    }
    try (Writer out = Files.newBufferedWriter(folder.resolve("runs.csv"))) {
      Csv csv = csv(out, Stream.concat(Stream.of("seed"), figures.stream()));
      for (Sweep.Result result : results) {
        List<@Nullable Object> cells = new ArrayList<>(result.run().values());
        cells.add(result.run().seed());
        figures.forEach(name -> cells.add(result.figures().get(name)));
        csv.row(cells.toArray());
      }
    }
    Files.writeString(folder.resolve("sweep.svg"), new Plot(axes, estimates).draw(headlines()));
  }

  private Csv csv(Writer out, Stream<String> columns) throws IOException {
    return new Csv(
        out, Stream.concat(axes.stream().map(Axis::key), columns).toArray(String[]::new));
  }

  public void print(PrintWriter out) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(Stream.concat(axes.stream().map(Axis::key), headlines().stream()).toList());
    estimates.forEach(
        (values, row) ->
            rows.add(
                Stream.concat(
                        values.stream(), headlines().stream().map(name -> cell(row.get(name))))
                    .toList()));
    int[] widths = new int[rows.get(0).size()];
    rows.forEach(row -> Arrays.setAll(widths, i -> Math.max(widths[i], row.get(i).length())));
    for (List<String> row : rows) {
      out.println(
          IntStream.range(0, widths.length)
              .mapToObj(i -> " ".repeat(widths[i] - row.get(i).length()) + row.get(i))
              .collect(Collectors.joining("  ")));
    }
  }

  private static String cell(@Nullable Estimate of) {
    if (of == null) {
      return "-";
    }
    return Plot.digits(of.mean(), 4)
        + (of.runs() < 2 ? "" : " ± " + Plot.digits(of.halfWidth(), 2));
  }
}
