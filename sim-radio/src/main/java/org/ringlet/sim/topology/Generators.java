package org.ringlet.sim.topology;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jgrapht.alg.util.UnionFind;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;

/** Made-up topologies. Their nodes are named 0, 1, 2 and so on, and all have positions. */
public final class Generators {
  public static final String FORMS = "grid:WxH, line:N, random:N or field:N:WxH";

  private static final double SPACING_M = 100;
  private static final int MEAN_DEGREE = 10;

  private record Pair(int a, int b, double distanceM) {}

  private Generators() {}

  /** Empty where the text does not start with a generator's name and a colon. */
  public static Optional<Topology> parse(String text, long seed) {
    String plain = text.toLowerCase(Locale.ROOT).replace(" ", "").replace('×', 'x');
    if (!plain.matches("(?s)(grid|line|random|field):.*")) {
      return Optional.empty();
    }
    if (!plain.matches("grid:#x#|line:#|random:#|field:#:#x#".replace("#", "[1-9]\\d{0,8}"))) {
      throw new BadInputException(
          Spelling.quote(text) + " is not one of " + FORMS + ", with whole numbers from 1");
    }
    String[] words = plain.split("[:x]", -1);
    int first = Integer.parseInt(words[1]);
    return Optional.of(
        switch (words[0]) {
          case "grid" -> grid(first, Integer.parseInt(words[2]));
          case "line" -> line(first);
          case "random" -> random(first, seed);
          default -> field(first, Integer.parseInt(words[2]), Integer.parseInt(words[3]), seed);
        });
  }

  /** Four neighbours each, numbered row by row. */
  public static Topology grid(int width, int height) {
    checkSize((long) width * height);
    Topology.Builder builder =
        placed(
            IntStream.range(0, width * height)
                .mapToObj(
                    i -> new Position(i % width * SPACING_M, Math.floorDiv(i, width) * SPACING_M))
                .toList());
    for (int i = 0; i < width * height; i++) {
      if (i % width > 0) {
        join(builder, i - 1, i);
      }
      if (i >= width) {
        join(builder, i - width, i);
      }
    }
    return builder.build();
  }

  public static Topology line(int count) {
    return grid(count, 1);
  }

  /** Positions only; the links follow from a scenario's radio. */
  public static Topology field(int count, double widthM, double heightM, long seed) {
    return placed(scatter(count, widthM, heightM, seed)).linksFromPositions().build();
  }

  /** Links the closest pairs up to the mean degree, then the closest that join what is apart. */
  public static Topology random(int count, long seed) {
    double sideM = SPACING_M * Math.sqrt(count);
    List<Position> positions = scatter(count, sideM, sideM, seed);
    for (double rangeM = 3 * SPACING_M; ; rangeM *= 1.5) {
      Topology.Builder builder = placed(positions);
      Set<Integer> all = IntStream.range(0, count).boxed().collect(Collectors.toSet());
      UnionFind<Integer> components = new UnionFind<>(all);
      int wanted = count * MEAN_DEGREE / 2;
      for (Pair pair : pairsWithin(positions, rangeM)) {
        if (wanted-- > 0 || !components.inSameSet(pair.a, pair.b)) {
          components.union(pair.a, pair.b);
          join(builder, pair.a, pair.b);
        }
      }
      if (components.numberOfSets() == 1) {
        return builder.build();
      }
    }
  }

  /** Closest first, found by a sweep from west to east. */
  private static List<Pair> pairsWithin(List<Position> positions, double rangeM) {
    int[] eastward =
        IntStream.range(0, positions.size())
            .boxed()
            .sorted(Comparator.comparingDouble(i -> positions.get(i).xM()))
            .mapToInt(i -> i)
            .toArray();
    List<Pair> pairs = new ArrayList<>();
    for (int i = 0; i < eastward.length; i++) {
      Position here = positions.get(eastward[i]);
      for (int j = i + 1;
          j < eastward.length && positions.get(eastward[j]).xM() - here.xM() <= rangeM;
          j++) {
        double distanceM = here.distanceM(positions.get(eastward[j]));
        if (distanceM <= rangeM) {
          pairs.add(new Pair(eastward[i], eastward[j], distanceM));
        }
      }
    }
    pairs.sort(Comparator.comparingDouble(Pair::distanceM));
    return pairs;
  }

  private static List<Position> scatter(int count, double widthM, double heightM, long seed) {
    checkSize(count);
    Random random = new Random(PathLoss.scramble(seed));
    List<Position> positions = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      positions.add(
          new Position(
              Math.floor(random.nextDouble() * widthM * 100) / 100,
              Math.floor(random.nextDouble() * heightM * 100) / 100));
    }
    return positions;
  }

  private static Topology.Builder placed(List<Position> positions) {
    Topology.Builder builder = Topology.builder();
    for (int i = 0; i < positions.size(); i++) {
      builder.node(Site.named(Integer.toString(i)).at(positions.get(i)));
    }
    return builder;
  }

  private static void join(Topology.Builder builder, int a, int b) {
    builder.link(Integer.toString(a), Integer.toString(b), 1);
  }

  private static void checkSize(long count) {
    if (count < 1 || count > Topology.MAX_NODES) {
      throw new BadInputException(
          "the limit is 1 to " + Topology.MAX_NODES + " nodes, not " + count);
    }
  }
}
