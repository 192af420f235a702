package org.ringlet.sim.topology;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TextFile;

/** The ground's height, from a folder of SRTM tiles. Each tile is read when it is first needed. */
public final class Terrain {
  /** Four thirds of the true radius, for the refraction of a standard atmosphere. */
  private static final double EFFECTIVE_EARTH_RADIUS_KM = 8495;

  /** Half the spacing of the coarser tiles, so that no ridge is stepped over. */
  private static final double PROFILE_STEP_M = 45;

  private static final int MAX_PROFILE_STEPS = 2000;

  /** The finer tiles take 26 MB each. */
  private static final int MAX_TILES = 36;

  private static final Pattern TILE_FILE =
      Pattern.compile("(?i)([NS]\\d\\d[EW]\\d{3})(\\.\\w+)?\\.hgt(\\.gz|\\.zip)?");

  private record Corner(int latitude, int longitude) {
    static Corner of(LatLon place) {
      return new Corner((int) Math.floor(place.latitude()), (int) Math.floor(place.longitude()));
    }

    String name() {
      return String.format(
          Locale.ROOT,
          "%s%02d%s%03d",
          latitude < 0 ? "S" : "N",
          Math.abs(latitude),
          longitude < 0 ? "W" : "E",
          Math.abs(longitude));
    }
  }

  private final Path source;
  private final Map<String, Path> files = new HashMap<>();
  private final Map<Corner, SrtmTile> tiles = new ConcurrentHashMap<>();

  /** The source is a folder of tiles, or one tile. */
  public Terrain(Path source) {
    this.source = source.toAbsolutePath().normalize();
    try (Stream<Path> found =
        Files.isRegularFile(source) ? Stream.of(source) : Files.list(source)) {
      for (Path file : found.sorted().toList()) {
        Matcher name = TILE_FILE.matcher(String.valueOf(file.getFileName()));
        if (name.matches()) {
          files.putIfAbsent(name.group(1).toUpperCase(Locale.ROOT), file);
        }
      }
    } catch (IOException failure) {
      throw new BadInputException(source.toString(), 0, TextFile.reason(failure));
    }
  }

  public Path source() {
    return source;
  }

  /** Above sea level. */
  public double heightM(LatLon place) {
    Corner corner = Corner.of(place);
    return tiles
        .computeIfAbsent(corner, this::load)
        .heightM(place.latitude() - corner.latitude, place.longitude() - corner.longitude);
  }

  /** Whether there is a tile for this place. */
  public boolean covers(LatLon place) {
    return files.containsKey(Corner.of(place).name());
  }

  /** Names all tiles that these places lack, so that the user can fetch them in one go. */
  public Optional<String> lackFor(List<LatLon> places) {
    Set<Corner> corners = places.stream().map(Corner::of).collect(Collectors.toSet());
    List<String> needed = missing(corners.stream());
    if (needed.isEmpty()) {
      return Optional.empty();
    }
    List<String> crossed =
        missing(besideDiagonals(corners).filter(corner -> !corners.contains(corner)));
    return Optional.of(
        (files.isEmpty() ? "has no SRTM tile, and needs the tile" : "lacks the tile")
            + (needed.size() == 1 ? " " : "s ")
            + String.join(", ", needed)
            + (crossed.isEmpty() ? "" : "; paths may also cross " + String.join(", ", crossed)));
  }

  /** A path between two tiles that touch only at a corner leads over a third. */
  private static Stream<Corner> besideDiagonals(Set<Corner> corners) {
    Stream.Builder<Corner> beside = Stream.builder();
    for (Corner south : corners) {
      for (int east : new int[] {-1, 1}) {
        if (corners.contains(new Corner(south.latitude + 1, south.longitude + east))) {
          beside.add(new Corner(south.latitude + 1, south.longitude));
          beside.add(new Corner(south.latitude, south.longitude + east));
        }
      }
    }
    return beside.build();
  }

  private List<String> missing(Stream<Corner> corners) {
    return corners
        .map(Corner::name)
        .filter(name -> !files.containsKey(name))
        .distinct()
        .sorted()
        .map(name -> name + ".hgt")
        .toList();
  }

  private SrtmTile load(Corner corner) {
    Path file = files.get(corner.name());
    if (file == null) {
      throw new BadInputException(
          source.toString(),
          0,
          "lacks the tile %s.hgt, which a node or a path between two lies on"
              .formatted(corner.name()));
    }
    if (tiles.size() >= MAX_TILES) {
      throw new BadInputException(
          source.toString(), 0, "the nodes lie on more tiles than the limit of " + MAX_TILES);
    }
    return SrtmTile.read(file);
  }

  /**
   * How much more the ground diffracts between two antennas than flat ground would. A law that was
   * fitted to low antennas has the flat ground's loss in it already.
   */
  public double diffractionDb(
      LatLon a, double mastAM, LatLon b, double mastBM, double frequencyHz) {
    double pathM = a.distanceM(b);
    int steps = (int) Math.min(MAX_PROFILE_STEPS, Math.ceil(pathM / PROFILE_STEP_M));
    if (steps < 2) {
      return 0;
    }
    double northDegrees = b.latitude() - a.latitude();
    double eastDegrees = Math.IEEEremainder(b.longitude() - a.longitude(), 360);
    double[] distanceKm = new double[steps + 1];
    double[] groundM = new double[steps + 1];
    for (int i = 0; i <= steps; i++) {
      double share = (double) i / steps;
      distanceKm[i] = share * pathM / 1000;
      groundM[i] =
          heightM(
              new LatLon(
                  a.latitude() + share * northDegrees,
                  Math.IEEEremainder(a.longitude() + share * eastDegrees, 360)));
    }
    double hillyDb =
        Bullington.lossDb(
            distanceKm,
            groundM,
            groundM[0] + mastAM,
            groundM[steps] + mastBM,
            frequencyHz,
            EFFECTIVE_EARTH_RADIUS_KM);
    double flatDb =
        Bullington.lossDb(
            distanceKm,
            new double[steps + 1],
            mastAM,
            mastBM,
            frequencyHz,
            EFFECTIVE_EARTH_RADIUS_KM);
    return Math.max(0, hillyDb - flatDb);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Terrain that && source.equals(that.source);
  }

  @Override
  public int hashCode() {
    return source.hashCode();
  }

  @Override
  public String toString() {
    return source.toString();
  }
}
