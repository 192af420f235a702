package org.ringlet.sim.topology.format;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.input.Rows.Row;
import org.ringlet.sim.input.Table;
import org.ringlet.sim.topology.Link;
import org.ringlet.sim.topology.format.Listing.Ends;

/** The rows of a k7 trace: each measures one direction on one channel at one time. */
final class K7Trace {
  private static final Pattern DATE =
      Pattern.compile(
          "(\\d{4})[-/](\\d\\d?)[-/](\\d\\d?)[T _](\\d\\d?)[:.](\\d\\d)(?:[:.](\\d\\d)(?:[.,](\\d{1,9}))?)? ?(Z|[+-]\\d\\d:?\\d\\d)?");

  private record Sample(int line, Instant time, String channel, double pdr) {}

  private K7Trace() {}

  static void read(Table table, Listing listing) {
    if (!table.has(Column.SOURCE)
        || !table.has(Column.TARGET)
        || !table.has(Column.PDR)
        || !table.has(Column.TIME)) {
      throw listing.error(
          2, "a k7 trace needs the columns datetime, src, dst and pdr under its JSON line");
    }
    ToDoubleFunction<Row> pdr = CsvFormats.quality(table, listing);
    Map<Ends, List<Sample>> samples = new LinkedHashMap<>();
    Map<String, Instant> times = new HashMap<>();
    Instant start = Instant.MAX;
    for (Row row : table.rows()) {
      if (table.text(row, Column.SOURCE).isEmpty()
          || table.text(row, Column.TARGET).isEmpty()
          || Table.isBlank(table.text(row, Column.PDR))) {
        listing.warn(row.line(), "a row without its src, dst or pdr is left out");
        continue;
      }
      Ends ends =
          listing.ends(row.line(), table.text(row, Column.SOURCE), table.text(row, Column.TARGET));
      Instant time =
          times.computeIfAbsent(
              table.text(row, Column.TIME), text -> time(row.line(), text, listing));
      start = time.isBefore(start) ? time : start;
      String channel = table.text(row, Column.CHANNEL);
      samples
          .computeIfAbsent(ends, absent -> new ArrayList<>())
          .add(
              new Sample(
                  row.line(),
                  time,
                  channel.endsWith(".0") ? channel.substring(0, channel.length() - 2) : channel,
                  pdr.applyAsDouble(row)));
    }
    for (Map.Entry<Ends, List<Sample>> link : samples.entrySet()) {
      Ends ends = link.getKey();
      double mean = link.getValue().stream().mapToDouble(Sample::pdr).average().orElseThrow();
      listing.directed(link.getValue().get(0).line, ends, Math.min(1, mean), Link.DEFAULT_RATE_BPS);
      if (!ends.from().equals(ends.to())) {
        replay(ends, link.getValue(), start, listing);
      }
    }
  }

  /** At each moment, a link is the mean of the latest measurement of each of its channels. */
  private static void replay(Ends ends, List<Sample> samples, Instant start, Listing listing) {
    samples.sort(Comparator.comparing(Sample::time));
    Map<String, Double> latest = new HashMap<>();
    double sum = 0;
    double reported = -1;
    for (int i = 0; i < samples.size(); i++) {
      Sample sample = samples.get(i);
      sum += sample.pdr - latest.getOrDefault(sample.channel, 0.0);
      latest.put(sample.channel, sample.pdr);
      double pdr = Math.round(sum / latest.size() * 1e4) / 1e4;
      boolean lastAtThisTime =
          i + 1 == samples.size() || !samples.get(i + 1).time.equals(sample.time);
      if (lastAtThisTime && pdr != reported) {
        long atUs = Duration.between(start, sample.time).toMillis() * Durations.MILLISECOND_US;
        if (atUs > Durations.MAX_US) {
          throw listing.error(
              sample.line,
              "is more than "
                  + Durations.format(Durations.MAX_US)
                  + " after the trace's first row");
        }
        listing.change(atUs, ends, pdr);
        reported = pdr;
      }
    }
  }

  private static Instant time(int line, String text, Listing listing) {
    Matcher date = DATE.matcher(text);
    if (!date.matches()) {
      throw listing.error(
          line,
          Spelling.quote(text) + " is not a time such as 2018-01-11T16:32:22, with the year first");
    }
    int[] fields = new int[6];
    for (int i = 0; i < fields.length; i++) {
      fields[i] = date.group(i + 1) == null ? 0 : Integer.parseInt(date.group(i + 1));
    }
    int nanos =
        date.group(7) == null ? 0 : Integer.parseInt((date.group(7) + "00000000").substring(0, 9));
    try {
      return LocalDateTime.of(
              fields[0], fields[1], fields[2], fields[3], fields[4], fields[5], nanos)
          .toInstant(date.group(8) == null ? ZoneOffset.UTC : ZoneOffset.of(date.group(8)));
    } catch (DateTimeException impossible) {
      throw listing.error(line, "there is no such time as " + Spelling.quote(text));
    }
  }
}
