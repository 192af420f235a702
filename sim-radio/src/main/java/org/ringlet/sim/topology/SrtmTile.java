package org.ringlet.sim.topology;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import org.ringlet.node.text.BadInputException;
import org.ringlet.sim.input.Archive;
import org.ringlet.sim.input.InputFile;

/** One square degree of heights in metres: big-endian, in rows from north to south. */
final class SrtmTile {
  /** Three arc seconds apart, and one. Neighbouring tiles share their edges. */
  private static final List<Integer> SIDES = List.of(1201, 3601);

  /** Where the radar saw nothing. */
  private static final short VOID = Short.MIN_VALUE;

  private final int side;
  private final short[] heightsM;

  private SrtmTile(int side, short[] heightsM) {
    this.side = side;
    this.heightsM = heightsM;
  }

  static SrtmTile read(Path file) {
    byte[] bytes = content(file);
    int side = (int) Math.sqrt(bytes.length / (double) Short.BYTES);
    if (!SIDES.contains(side) || bytes.length != side * side * Short.BYTES) {
      throw new BadInputException(
          file.toString(),
          0,
          "has %d bytes, so it is not an SRTM tile of 1201 or 3601 heights a side"
              .formatted(bytes.length));
    }
    short[] heightsM = new short[side * side];
    ByteBuffer.wrap(bytes).asShortBuffer().get(heightsM);
    SrtmTile tile = new SrtmTile(side, heightsM);
    // The second pass fills the rows that are void from end to end.
    for (int row = 0; row < side; row++) {
      tile.fillVoids(row * side, 1);
    }
    for (int column = 0; column < side; column++) {
      tile.fillVoids(column, side);
    }
    if (heightsM[0] == VOID) {
      throw new BadInputException(file.toString(), 0, "has no height at all, only voids");
    }
    return tile;
  }

  private static byte[] content(Path file) {
    byte[] bytes = InputFile.bytes(file);
    if (!Archive.isZip(bytes)) {
      return bytes;
    }
    return Archive.read(
        file,
        archive ->
            archive.bytes(
                archive.names().stream()
                    .filter(name -> name.matches("(?i).*\\.hgt"))
                    .findFirst()
                    .orElseThrow(
                        () -> new BadInputException(file.toString(), 0, "holds no .hgt file"))));
  }

  /** Joins the known heights of one row or column by straight lines. */
  private void fillVoids(int start, int stride) {
    int known = -1;
    for (int i = 0; i <= side; i++) {
      if (i < side ? heightsM[start + i * stride] == VOID : known < 0) {
        continue;
      }
      double beforeM = heightsM[start + (known < 0 ? i : known) * stride];
      double afterM = i < side ? heightsM[start + i * stride] : beforeM;
      for (int gap = known + 1; gap < i; gap++) {
        heightsM[start + gap * stride] =
            (short) Math.round(beforeM + (afterM - beforeM) * (gap - known) / (i - known));
      }
      known = i;
    }
  }

  /** Interpolates at these fractions of a degree from the south-west corner. */
  double heightM(double north, double east) {
    double y = (1 - north) * (side - 1);
    double x = east * (side - 1);
    int row = Math.min((int) y, side - 2);
    int column = Math.min((int) x, side - 2);
    int at = row * side + column;
    double upperM = between(heightsM[at], heightsM[at + 1], x - column);
    double lowerM = between(heightsM[at + side], heightsM[at + side + 1], x - column);
    return between(upperM, lowerM, y - row);
  }

  private static double between(double from, double to, double share) {
    return from + share * (to - from);
  }
}
