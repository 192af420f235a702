package org.ringlet.sim.calibrate;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hipparchus.linear.MatrixUtils;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Numbers;
import org.ringlet.sim.calibrate.CensoredRegression.Point;
import org.ringlet.sim.scenario.PropagationTable;
import org.ringlet.sim.scenario.ScenarioWriter;
import org.ringlet.sim.topology.Propagation;
import org.ringlet.sim.topology.Terrain;

/**
 * A propagation model fitted to measurements. The components' names are the keys of {@code sim
 * calibrate --json}.
 *
 * @param diffractionWeight null without terrain
 * @param heldOutRmsDb the error on heard packets at distances that were kept out of the fit
 * @param heard how many samples were heard, the saturated ones included
 */
public record Calibration(
    int format,
    double referenceLossDb,
    double exponent,
    double shadowingSigmaDb,
    double referenceHeightM,
    @Nullable Double diffractionWeight,
    double heldOutRmsDb,
    int heard,
    int lost,
    int saturated,
    double nearestM,
    double farthestM,
    List<String> warnings) {

  private static final int FORMAT = 1;

  /** Two to draw the line, and one to test it. */
  private static final int MIN_DISTANCES = 3;

  /** Over a narrower range of distances, the slope is mostly noise. */
  private static final double MIN_DISTANCE_RATIO = 1.5;

  /** With fewer, half of them are too few to fit, and each is held out alone. */
  private static final int DISTANCES_TO_HALVE = 20;

  /** The diffraction changes little between LoRa's bands. */
  private static final double TERRAIN_FREQUENCY_HZ = 868e6;

  /** A sample as the regression sees it, but with the terrain's share not yet decided. */
  private record Row(Sample sample, double lossDb, double diffractionDb) {
    long distanceM() {
      return Math.round(sample.distanceM());
    }

    /** A weight of NaN is left to the fit. */
    Point point(double weight) {
      double decibels = 10 * Math.log10(sample.distanceM());
      boolean free = Double.isNaN(weight);
      double value = free ? lossDb : lossDb - weight * diffractionDb;
      return new Point(
          MatrixUtils.createRealVector(
              free ? new double[] {1, decibels, diffractionDb} : new double[] {1, decibels}),
          value,
          sample.kind(),
          sample.cutOffDb() + value - sample.lossDb());
    }
  }

  private record Model(CensoredRegression line, double weight) {
    static Model fit(List<Row> rows) {
      double weight = Propagation.DEFAULT_DIFFRACTION_WEIGHT;
      if (rows.stream().anyMatch(row -> row.diffractionDb > 1)) {
        weight = Math.max(0, Math.min(1, regression(rows, Double.NaN).coefficients().get(2)));
      }
      return new Model(regression(rows, weight), weight);
    }

    private static CensoredRegression regression(List<Row> rows, double weight) {
      return CensoredRegression.fit(rows.stream().map(row -> row.point(weight)).toList());
    }

    double errorDb(Row row) {
      Point point = row.point(weight);
      return point.value() - line.predict(point);
    }
  }

  /** The seed decides which distances are held out together. */
  public static Calibration of(Path file, Setup setup, long seed) {
    Measurements measurements = new Measurements(file, setup);
    List<Sample> samples = measurements.samples();
    List<Long> distancesM =
        samples.stream()
            .filter(sample -> sample.kind() == Sample.Kind.EXACT)
            .map(sample -> Math.round(sample.distanceM()))
            .distinct()
            .sorted()
            .toList();
    if (distancesM.size() < MIN_DISTANCES
        || distancesM.get(distancesM.size() - 1) < MIN_DISTANCE_RATIO * distancesM.get(0)) {
      throw measurements.error(
          0,
          "a fit needs signals from at least %d distances, the farthest %s times the nearest, but this has %d distances"
                  .formatted(MIN_DISTANCES, Numbers.format(MIN_DISTANCE_RATIO), distancesM.size())
              + measurements.warnings().stream().map(w -> ". " + w).collect(Collectors.joining()));
    }
    double heightM = medianHeightM(samples);
    List<Row> rows = samples.stream().map(sample -> row(sample, heightM, setup.terrain())).toList();
    Model model = Model.fit(rows);
    double referenceLossDb = model.line.coefficients().get(0);
    double exponent = model.line.coefficients().get(1);
    if (!PropagationTable.accepts(exponent, referenceLossDb, model.line.sigma())) {
      measurements.warn(
          "the fit is outside what a scenario accepts; measure over a wider range of distances");
    }
    int lost = count(samples, Sample.Kind.LOST);
    DoubleSummaryStatistics range =
        samples.stream().mapToDouble(Sample::distanceM).summaryStatistics();
    return new Calibration(
        FORMAT,
        rounded(referenceLossDb, 2),
        rounded(exponent, 3),
        rounded(model.line.sigma(), 2),
        heightM,
        setup.terrain() == null ? null : rounded(model.weight, 2),
        rounded(heldOutRmsDb(rows, distancesM, seed), 2),
        samples.size() - lost,
        lost,
        count(samples, Sample.Kind.SATURATED),
        rounded(range.getMin(), 0),
        rounded(range.getMax(), 0),
        measurements.warnings());
  }

  private static double medianHeightM(List<Sample> samples) {
    return samples.stream()
        .flatMap(sample -> Stream.of(sample.from().heightM(), sample.to().heightM()))
        .sorted()
        .toList()
        .get(samples.size() - 1);
  }

  /** The loss is the one that two antennas of the reference height would have had. */
  private static Row row(Sample sample, double referenceHeightM, @Nullable Terrain terrain) {
    Sample.End from = sample.from();
    Sample.End to = sample.to();
    return new Row(
        sample,
        sample.lossDb()
            + Propagation.heightGainDb(from.heightM(), referenceHeightM)
            + Propagation.heightGainDb(to.heightM(), referenceHeightM),
        terrain == null
            ? 0
            : terrain.diffractionDb(
                Objects.requireNonNull(from.place()),
                from.heightM(),
                Objects.requireNonNull(to.place()),
                to.heightM(),
                TERRAIN_FREQUENCY_HZ));
  }

  /** Packets from one spot share its obstacles, so they are held out together. */
  private static double heldOutRmsDb(List<Row> rows, List<Long> heardAtM, long seed) {
    int folds = heardAtM.size() < DISTANCES_TO_HALVE ? heardAtM.size() : 2;
    List<Long> shuffled = new ArrayList<>(heardAtM);
    Collections.shuffle(shuffled, new Random(seed));
    Map<Long, Integer> foldOf = new HashMap<>();
    Stream.concat(shuffled.stream(), rows.stream().map(Row::distanceM).sorted())
        .forEach(distanceM -> foldOf.putIfAbsent(distanceM, foldOf.size() % folds));
    DoubleSummaryStatistics squares = new DoubleSummaryStatistics();
    for (int fold = 0; fold < folds; fold++) {
      Integer held = fold;
      Model model =
          Model.fit(
              rows.stream().filter(row -> !held.equals(foldOf.get(row.distanceM()))).toList());
      rows.stream()
          .filter(row -> held.equals(foldOf.get(row.distanceM())))
          .filter(row -> row.sample.kind() == Sample.Kind.EXACT)
          .forEach(row -> squares.accept(Math.pow(model.errorDb(row), 2)));
    }
    return Math.sqrt(squares.getAverage());
  }

  private static int count(List<Sample> samples, Sample.Kind kind) {
    return (int) samples.stream().filter(sample -> sample.kind() == kind).count();
  }

  private static double rounded(double value, int decimals) {
    double scale = Math.pow(10, decimals);
    return Math.rint(value * scale) / scale;
  }

  /** The model as a scenario's {@code [propagation]} table. */
  public String toToml(@Nullable Terrain terrain) {
    return ScenarioWriter.toToml(
        new Propagation(
            TERRAIN_FREQUENCY_HZ,
            exponent,
            referenceLossDb,
            shadowingSigmaDb,
            referenceHeightM,
            referenceHeightM,
            terrain,
            Objects.requireNonNullElse(diffractionWeight, Propagation.DEFAULT_DIFFRACTION_WEIGHT)));
  }
}
