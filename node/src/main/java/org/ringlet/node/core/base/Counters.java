package org.ringlet.node.core.base;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import org.ringlet.node.api.Outcome;

/** One node's counts since it started. */
public final class Counters {
  private final long[] events = new long[Counter.values().length];
  private final long[] drops = new long[Outcome.values().length];
  private long airtimeUs;

  public void add(Counter counter) {
    events[counter.ordinal()]++;
  }

  public long get(Counter counter) {
    return events[counter.ordinal()];
  }

  void addDrop(Outcome cause) {
    drops[cause.ordinal()]++;
  }

  public void addAirtime(long us) {
    airtimeUs += us;
  }

  public long airtimeUs() {
    return airtimeUs;
  }

  public Map<String, Long> byName() {
    Map<String, Long> counts = new LinkedHashMap<>();
    for (Counter counter : Counter.values()) {
      counts.put(counter.name().toLowerCase(Locale.ROOT), get(counter));
    }
    for (Outcome cause : Outcome.values()) {
      if (cause.isDrop()) {
        counts.put("dropped_" + cause.label(), drops[cause.ordinal()]);
      }
    }
    return Collections.unmodifiableMap(counts);
  }
}
