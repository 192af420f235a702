package org.ringlet.sim.calibrate;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hipparchus.linear.MatrixUtils;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.calibrate.CensoredRegression.Point;
import org.ringlet.sim.scenario.PropagationTable;
import org.ringlet.sim.scenario.ScenarioWriter;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Preset;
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

  /** With fewer measured signals, the scatter and the held-out error are themselves guesses. */
  private static final int ENOUGH_SAMPLES = 30;

  /** Packets from one spot share its obstacles, so many packets make up for no lack of spots. */
  private static final int ENOUGH_DISTANCES = 10;

  /** Receivers report levels in whole decibels, so a smaller scatter cannot have been measured. */
  private static final double MIN_SIGMA_DB = 1;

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
    requireSpread(measurements, distancesM);
    requireTiles(samples, setup.terrain());
    double heightM = medianHeightM(samples);
    List<Row> rows = samples.stream().map(sample -> row(sample, heightM, setup.terrain())).toList();
    Model model = Model.fit(rows);
    double referenceLossDb = model.line.coefficients().get(0);
    double exponent = model.line.coefficients().get(1);
    if (exponent <= 0) {
      throw refusal(
          measurements,
          "the loss does not grow with the distance (the exponent would be %s); check that the columns are the right ones, and measure over a wider range of distances"
              .formatted(Numbers.format(rounded(exponent, 2))));
    }
    double sigmaDb = cautiousSigmaDb(measurements, model.line.sigma(), distancesM.size());
    if (!PropagationTable.accepts(rounded(exponent, 3), rounded(referenceLossDb, 2), sigmaDb)) {
      measurements.warn(
          "the fit is outside what a scenario accepts (%s); measure over a wider range of distances"
              .formatted(PropagationTable.limits()));
    }
    int lost = count(samples, Sample.Kind.LOST);
    DoubleSummaryStatistics range =
        samples.stream()
            .filter(sample -> sample.kind() != Sample.Kind.LOST)
            .mapToDouble(Sample::distanceM)
            .summaryStatistics();
    return new Calibration(
        FORMAT,
        rounded(referenceLossDb, 2),
        rounded(exponent, 3),
        sigmaDb,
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

  private static void requireSpread(Measurements measurements, List<Long> distancesM) {
    List<Sample> samples = measurements.samples();
    if (!samples.isEmpty() && count(samples, Sample.Kind.LOST) == samples.size()) {
      throw refusal(
          measurements, "every packet was lost; a fit needs some that were heard, so start nearer");
    }
    if (distancesM.size() < MIN_DISTANCES) {
      throw refusal(
          measurements,
          "a fit needs measured signals from at least %d distances, but this has them from %s%s"
              .formatted(
                  MIN_DISTANCES,
                  distancesM.isEmpty() ? "none" : Spelling.count(distancesM.size(), "distance"),
                  count(samples, Sample.Kind.SATURATED) == 0
                      ? ""
                      : "; the others were too strong to be measured, so go farther"));
    }
    long nearestM = distancesM.get(0);
    long farthestM = distancesM.get(distancesM.size() - 1);
    if (farthestM < MIN_DISTANCE_RATIO * nearestM) {
      throw refusal(
          measurements,
          "all signals were measured between %d and %d m, but a fit needs the farthest at least %s times as far as the nearest; measure nearer and farther too"
              .formatted(nearestM, farthestM, Numbers.format(MIN_DISTANCE_RATIO)));
    }
  }

  private static void requireTiles(List<Sample> samples, @Nullable Terrain terrain) {
    if (terrain == null) {
      return;
    }
    List<LatLon> places =
        samples.stream()
            .flatMap(sample -> Stream.of(sample.from(), sample.to()))
            .map(end -> Objects.requireNonNull(end.place()))
            .toList();
    Optional<String> lack = terrain.lackFor(places);
    if (lack.isPresent()) {
      throw new BadInputException(terrain.source().toString(), 0, lack.get());
    }
  }

  /** With the warnings so far, since rows that were left out may be the cause. */
  private static BadInputException refusal(Measurements measurements, String cause) {
    return measurements.error(
        0,
        cause + measurements.warnings().stream().map(w -> ". " + w).collect(Collectors.joining()));
  }

  /** Too small a scatter would make every link of a plan look certain. */
  private static double cautiousSigmaDb(Measurements measurements, double fittedDb, int distances) {
    int measured = count(measurements.samples(), Sample.Kind.EXACT);
    boolean few = measured < ENOUGH_SAMPLES;
    if (few || distances < ENOUGH_DISTANCES) {
      measurements.warn(
          "only %s at %s; the fit is rough until there are %d at %d or more distances"
              .formatted(
                  Spelling.count(measured, "measured signal"),
                  Spelling.count(distances, "distance"),
                  ENOUGH_SAMPLES,
                  ENOUGH_DISTANCES));
    }
    double floorDb = few ? leastPresetSigmaDb() : MIN_SIGMA_DB;
    if (fittedDb < floorDb) {
      measurements.warn(
          "the shadowing is raised from the fitted %s dB to %s dB, %s"
              .formatted(
                  Numbers.format(rounded(fittedDb, 1)),
                  Numbers.format(floorDb),
                  few ? "the least of any preset" : "the least that a receiver can measure"));
    }
    return rounded(Math.max(fittedDb, floorDb), 2);
  }

  private static double leastPresetSigmaDb() {
    return Stream.of(Preset.values())
        .mapToDouble(preset -> preset.at(TERRAIN_FREQUENCY_HZ).shadowingSigmaDb())
        .min()
        .orElseThrow();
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

  public boolean restsOnFewSamples() {
    return heard - saturated < ENOUGH_SAMPLES;
  }

  public boolean suitsAScenario() {
    return PropagationTable.accepts(exponent, referenceLossDb, shadowingSigmaDb);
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
