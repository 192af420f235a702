package org.ringlet.sim.inspect;

import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Position;

/** Titled rows for a person to read. Long lists are cut short; the JSON has them whole. */
public final class Sheet {
  private static final int SHOWN = 5;

  private final PrintWriter out;

  public Sheet(PrintWriter out) {
    this.out = out;
  }

  public void row(String title, String text) {
    out.printf("%-25s %s%n", title, text);
  }

  public <T> void list(String title, List<T> all, Function<T, String> describe) {
    row(title, all.isEmpty() ? "none" : Integer.toString(all.size()));
    items(all, describe);
  }

  public <T> void items(List<T> all, Function<T, String> describe) {
    all.stream().limit(SHOWN).forEach(item -> out.println("  " + describe.apply(item)));
    if (all.size() > SHOWN) {
      out.println("  and " + (all.size() - SHOWN) + " more (--json lists all)");
    }
  }

  /** In degrees if they are known. The letters make a swap of the two plain. */
  public static String place(@Nullable LatLon degrees, @Nullable Position metres) {
    if (degrees == null) {
      Position position = Objects.requireNonNull(metres);
      return "x %d m, y %d m".formatted(Math.round(position.xM()), Math.round(position.yM()));
    }
    return String.format(
        Locale.ROOT,
        "%.5f %s, %.5f %s",
        Math.abs(degrees.latitude()),
        degrees.latitude() < 0 ? "S" : "N",
        Math.abs(degrees.longitude()),
        degrees.longitude() < 0 ? "W" : "E");
  }
}
