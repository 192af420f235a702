package org.ringlet.node.core.base;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class TablesTest {
  @Property(seed = "1", tries = 200)
  void addressMapAgreesWithHashMap(
      @ForAll @Size(max = 300) List<@IntRange(min = -60, max = 60) Integer> steps) {
    AddressMap<Integer> map = new AddressMap<>();
    Map<Integer, Integer> oracle = new HashMap<>();
    for (int step : steps) {
      int key = Math.abs(step) << 20;
      if (step > 0) {
        map.put(key, step);
        oracle.put(key, step);
      } else {
        map.remove(key);
        oracle.remove(key);
      }
    }
    IntStream.rangeClosed(0, 60).forEach(i -> assertEquals(oracle.get(i << 20), map.get(i << 20)));
  }

  @Property(seed = "1", tries = 200)
  void timersFireInOrderUnlessCancelled(@ForAll List<@IntRange(max = 99) Integer> deadlines) {
    HandClock clock = new HandClock();
    Timers timers = new Timers(clock);
    List<Integer> fired = new ArrayList<>();
    List<Timers.Timer> all =
        deadlines.stream().map(at -> timers.create(() -> fired.add(at))).toList();
    all.forEach(timer -> timer.at(50));
    for (int i = 0; i < all.size(); i++) {
      all.get(i).at(deadlines.get(i));
    }
    IntStream.range(0, all.size())
        .filter(i -> deadlines.get(i) % 3 == 0)
        .forEach(i -> all.get(i).cancel());
    clock.nowUs = 100;
    timers.readClock();
    while (timers.fireNext()) {}
    assertEquals(deadlines.stream().filter(at -> at % 3 != 0).sorted().toList(), fired);
  }

  @Test
  void recentMapForgetsWhatWasPutLongestAgo() {
    RecentMap<String, Integer> map = new RecentMap<>(2);
    map.put("a", 1);
    map.put("b", 2);
    map.put("a", 3);
    map.put("c", 4);
    assertEquals(List.of(3, 4), List.copyOf(map.values()));
  }
}
