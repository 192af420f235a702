package org.ringlet.gateway.mqtt;

import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLongArray;

/** Counts events of a few kinds, from any thread. */
public final class EventCounts<E extends Enum<E>> {
  private final E[] kinds;
  private final AtomicLongArray counts;

  public EventCounts(Class<E> type) {
    kinds = type.getEnumConstants();
    counts = new AtomicLongArray(kinds.length);
  }

  public void add(E kind) {
    add(kind, 1);
  }

  @SuppressWarnings("EnumOrdinal")
  public void add(E kind, long count) {
    counts.addAndGet(kind.ordinal(), count);
  }

  @SuppressWarnings("EnumOrdinal")
  public long get(E kind) {
    return counts.get(kind.ordinal());
  }

  public Map<String, Long> byName() {
    Map<String, Long> named = new LinkedHashMap<>();
    for (E kind : kinds) {
      named.put(kind.name().toLowerCase(Locale.ROOT), get(kind));
    }
    return named;
  }
}
