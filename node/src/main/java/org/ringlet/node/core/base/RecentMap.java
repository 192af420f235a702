package org.ringlet.node.core.base;

import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A bounded map that forgets whatever was put longest ago. */
public final class RecentMap<K, V> {
  private final LinkedHashMap<K, V> entries = new LinkedHashMap<>();
  private final int capacity;

  public RecentMap(int capacity) {
    this.capacity = capacity;
  }

  public @Nullable V get(K key) {
    return entries.get(key);
  }

  public void put(K key, V value) {
    entries.remove(key);
    entries.put(key, value);
    if (entries.size() > capacity) {
      entries.remove(entries.keySet().iterator().next());
    }
  }

  public void remove(K key) {
    entries.remove(key);
  }

  /** Forgets from the oldest on, up to the first value that is not stale. */
  public void expire(Predicate<V> stale) {
    Iterator<V> oldestFirst = entries.values().iterator();
    while (oldestFirst.hasNext() && stale.test(oldestFirst.next())) {
      oldestFirst.remove();
    }
  }

  /** A live view, oldest first. */
  public Collection<V> values() {
    return entries.values();
  }

  public int size() {
    return entries.size();
  }
}
