package org.ringlet.sim.bench;

import java.lang.management.ManagementFactory;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.core.base.AddressMap;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.Scenarios;

/**
 * A week of churn. It finds every table in the nodes by reflection, and prints their sizes by day.
 */
public final class Week {
  private static final int DAYS = 7;
  private static final long DAY_US = 24 * Durations.HOUR_US;
  private static final String SCENARIO =
      """
      duration = "168h"
      topology = "random:40"
      radio = "wifi"
      gateways = ["0", "1"]
      loss = 0.05
      [[traffic]]
      kind = "uplink"
      every = "2m"
      [[traffic]]
      kind = "unicast"
      every = "2m"
      pairs = 20
      [[traffic]]
      kind = "group"
      every = "2m"
      group = "valves"
      members = 8
      senders = 2
      [[fault]]
      at = "10m"
      action = "kill"
      nodes = ["2", "3", "4"]
      lasts = "5m"
      every = "20m"
      [[fault]]
      at = "17m"
      action = "reboot"
      nodes = ["5", "6", "7"]
      every = "20m"
      """;

  private Week() {}

  public static void main(String[] arguments) throws IllegalAccessException {
    Simulation simulation = new Simulation(Scenarios.parse(SCENARIO));
    simulation.onBoot(
        board -> {
          board.node().listenForReadings(Mesh.FIRST_USER_PORT, reading -> true);
          measureForEver(board.node());
        });
    Map<String, long[]> sizes = new TreeMap<>();
    long[] heapKb = new long[DAYS];
    for (int day = 0; day < DAYS; day++) {
      simulation.runUntil((day + 1) * DAY_US);
      for (Board board : simulation.boards()) {
        if (board.isUp()) {
          survey(board.node(), "", Collections.newSetFromMap(new IdentityHashMap<>()), sizes, day);
        }
      }
      for (int pass = 0; pass < 4; pass++) {
        System.gc(); // The serial collector leaves dead space in three passes out of four.
      }
      heapKb[day] = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() / 1000;
    }
    sizes.forEach((table, byDay) -> Fields.row(table, Arrays.toString(byDay)));
    Fields.row("Heap in kB, with the simulated cards", Arrays.toString(heapKb));
  }

  private static void measureForEver(Mesh mesh) {
    mesh.submitReading(Mesh.FIRST_USER_PORT, new byte[Fields.PAYLOAD_BYTES]);
    mesh.schedule(Duration.ofMinutes(5), () -> measureForEver(mesh));
  }

  private static void survey(
      Object object, String owner, Set<Object> seen, Map<String, long[]> sizes, int day)
      throws IllegalAccessException {
    if (object == null || !seen.add(object)) {
      return;
    }
    Collection<?> items =
        object instanceof Map<?, ?> map
            ? map.values()
            : object instanceof Object[] array
                ? Arrays.asList(array)
                : object instanceof Collection<?> all ? all : null;
    if (items != null) {
      sizes.computeIfAbsent(owner, key -> new long[DAYS])[day] += items.size();
      for (Object item : items) {
        survey(item, owner, seen, sizes, day);
      }
    } else if (object.getClass().getName().startsWith("org.ringlet.node.core")
        && !object.getClass().isHidden()) {
      boolean isTable = object instanceof RecentMap || object instanceof AddressMap;
      for (Field field : object.getClass().getDeclaredFields()) {
        if (!Modifier.isStatic(field.getModifiers()) && !field.getType().isPrimitive()) {
          field.setAccessible(true);
          String name = isTable ? owner : object.getClass().getSimpleName() + "." + field.getName();
          survey(field.get(object), name, seen, sizes, day);
        }
      }
    }
  }
}
