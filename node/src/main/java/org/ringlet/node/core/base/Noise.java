package org.ringlet.node.core.base;

import java.util.List;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;

/** Random values for the {@code corrupt} fault, with which tests prove recovery from any state. */
public record Noise(RandomGenerator random, List<Address> addresses) {
  /** Mostly a real node's address, as those are the harder lies to see through. */
  public int address() {
    return random.nextInt(4) == 0
        ? Address.random(random, random.nextInt(8) == 0).value()
        : addresses.get(random.nextInt(addresses.size())).value();
  }

  /** From 0 to {@code max}: as often small, where it passes for true, as anywhere. */
  public int upTo(int max) {
    return random.nextInt((random.nextBoolean() ? Math.min(max, 40) : max) + 1);
  }

  /** Now and then at or near the largest, where counting on goes wrong. */
  public int timestamp() {
    return random.nextInt(8) == 0 ? Integer.MAX_VALUE - random.nextInt(4) : upTo(1 << 20);
  }

  public <T> @Nullable T oneOrNone(List<T> items) {
    int index = random.nextInt(items.size() + 1);
    return index < items.size() ? items.get(index) : null;
  }

  public boolean flip() {
    return random.nextBoolean();
  }
}
