package org.ringlet.sim.sweep;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ringlet.node.text.Spelling;

/** A panel for each figure: the first axis across, and a line for each setting of the others. */
final class Plot {
  private static final int PANEL_WIDTH = 440;
  private static final int PANEL_HEIGHT = 250;
  private static final int LEFT = 70;
  private static final int TOP = 40;
  private static final int WIDTH = 350;
  private static final int HEIGHT = 160;
  private static final int LINE_HEIGHT = 18;
  private static final List<String> COLOURS =
      List.of("#2b62c9", "#c27400", "#14866d", "#cc3340", "#8a4fc4", "#5f6d69");

  private final Axis across;

  /** By the line's label, and then by its place on the first axis. */
  private final Map<String, Map<Integer, Map<String, Estimate>>> lines = new LinkedHashMap<>();

  private final StringBuilder svg = new StringBuilder();

  Plot(List<Axis> axes, Map<List<String>, Map<String, Estimate>> estimates) {
    across = axes.isEmpty() ? new Axis("", List.of("all seeds")) : axes.get(0);
    estimates.forEach(
        (values, row) -> {
          String label =
              IntStream.range(1, axes.size())
                  .mapToObj(i -> axes.get(i).key() + " = " + values.get(i))
                  .collect(Collectors.joining(", "));
          int place = axes.isEmpty() ? 0 : across.values().indexOf(values.get(0));
          lines.computeIfAbsent(label, key -> new TreeMap<>()).put(place, row);
        });
  }

  static String digits(double value, int digits) {
    return BigDecimal.valueOf(value)
        .round(new MathContext(digits))
        .stripTrailingZeros()
        .toPlainString();
  }

  String draw(List<String> figures) {
    int legendY = (figures.size() + 1) / 2 * PANEL_HEIGHT + LINE_HEIGHT;
    add(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' font-family='sans-serif' font-size='12'>",
        2 * PANEL_WIDTH, legendY + LINE_HEIGHT * (lines.size() + 1));
    svg.append("<rect width='100%' height='100%' fill='#fff'/>\n");
    for (int i = 0; i < figures.size(); i++) {
      add(
          "<g transform='translate(%d %d)'>",
          i % 2 * PANEL_WIDTH + LEFT, i / 2 * PANEL_HEIGHT + TOP);
      panel(figures.get(i));
      svg.append("</g>\n");
    }
    text(LEFT, legendY, "start", "#5f6d69", "Means over the seeds, with 95% confidence intervals");
    int number = 0;
    for (String label : lines.keySet()) {
      text(LEFT, legendY + LINE_HEIGHT * (number + 1), "start", colour(number), label);
      number++;
    }
    return svg.append("</svg>\n").toString();
  }

  private void panel(String figure) {
    double most =
        lines.values().stream()
            .flatMap(line -> line.values().stream())
            .map(row -> row.get(figure))
            .filter(Objects::nonNull)
            .mapToDouble(of -> of.mean() + reach(of))
            .max()
            .orElse(0);
    double step = figure.endsWith("delivery") || most == 0 ? 0.25 : roundUp(most / 4);
    add("<text y='-16' font-weight='bold' font-size='14'>%s</text>", figure);
    for (int level = 0; level <= 4; level++) {
      double y = y(level, 4);
      add("<path d='M0 %.1fh%d' stroke='#dde3e1'/>", y, WIDTH);
      text(-8, y + 4, "end", "#5f6d69", digits(level * step, 3));
    }
    for (int place = 0; place < across.values().size(); place++) {
      text(x(place), HEIGHT + 18, "middle", "#1c2624", across.values().get(place));
    }
    text(WIDTH / 2.0, HEIGHT + 36, "middle", "#5f6d69", across.key());
    int number = 0;
    for (var line : lines.values()) {
      line(line, figure, 4 * step, number++);
    }
  }

  private void line(
      Map<Integer, Map<String, Estimate>> line, String figure, double top, int number) {
    StringBuilder points = new StringBuilder();
    line.forEach(
        (place, row) -> {
          Estimate of = row.get(figure);
          if (of != null) {
            // Side by side, so that the intervals do not hide each other.
            double x = x(place) + 5 * (number - (lines.size() - 1) / 2.0);
            double y = y(of.mean(), top);
            points.append(String.format(Locale.ROOT, "%.1f,%.1f ", x, y));
            add(
                "<path d='M%.1f %.1fh6h-3V%.1fh-3h6' fill='none' stroke='%s'/>",
                x - 3,
                y(of.mean() - reach(of), top),
                y(of.mean() + reach(of), top),
                colour(number));
            add("<circle cx='%.1f' cy='%.1f' r='3' fill='%s'/>", x, y, colour(number));
          }
        });
    add(
        "<polyline points='%s' fill='none' stroke='%s' stroke-width='1.5'/>",
        points, colour(number));
  }

  private static double reach(Estimate of) {
    return of.runs() < 2 ? 0 : of.halfWidth();
  }

  private static double roundUp(double value) {
    double decade = Math.pow(10, Math.floor(Math.log10(value)));
    return decade * Math.ceil(2 * value / decade) / 2;
  }

  private double x(int place) {
    return WIDTH * (place + 0.5) / across.values().size();
  }

  private static double y(double value, double top) {
    return HEIGHT * (1 - Math.max(0, Math.min(1, value / top)));
  }

  private static String colour(int number) {
    return COLOURS.get(number % COLOURS.size());
  }

  private void text(double x, double y, String anchor, String colour, String text) {
    String escaped =
        Spelling.printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
    add(
        "<text x='%.1f' y='%.1f' text-anchor='%s' fill='%s'>%s</text>",
        x, y, anchor, colour, escaped);
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not worth a dependency.
  private void add(String format, Object... values) {
    svg.append(String.format(Locale.ROOT, format, values)).append('\n');
  }
}
