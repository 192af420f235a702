package org.ringlet.sim.engine;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.random.RandomGenerator;

/** Seeded choices. */
public final class Draws {
  private Draws() {}

  /** So many different items, or all if there are fewer. */
  public static <T> List<T> some(List<T> items, int count, RandomGenerator random) {
    List<T> pool = new ArrayList<>(items);
    int drawn = Math.min(count, pool.size());
    for (int i = 0; i < drawn; i++) {
      Collections.swap(pool, i, random.nextInt(i, pool.size()));
    }
    return pool.subList(0, drawn);
  }

  public static <T> T one(List<T> items, RandomGenerator random) {
    return items.get(random.nextInt(items.size()));
  }
}
