package org.ringlet.sim.calibrate;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.QRDecomposition;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.linear.RealVector;

/**
 * A linear model with normal errors, fitted by maximum likelihood to values of which some are only
 * bounds (Tobit regression) and some are seen only below a cut-off (truncated regression).
 */
record CensoredRegression(List<Double> coefficients, double sigma) {
  private static final int MAX_STEPS = 300;
  private static final int MAX_HALVINGS = 40;
  private static final double CONVERGED = 1e-9;

  /** Keeps the likelihood finite for values that lie exactly on a line. */
  private static final double MIN_SIGMA = 0.01;

  /** Keeps the equations solvable when a regressor does not vary. */
  private static final double RIDGE = 1e-9;

  /** The regressors include the constant 1. */
  record Point(RealVector regressors, double value, Sample.Kind kind, double cutOff) {}

  double predict(Point point) {
    return IntStream.range(0, coefficients.size())
        .mapToDouble(i -> coefficients.get(i) * point.regressors.getEntry(i))
        .sum();
  }

  /** Starts from least squares, and climbs by the method of Berndt, Hall, Hall and Hausman. */
  static CensoredRegression fit(List<Point> points) {
    RealVector parameters = leastSquares(points);
    int size = parameters.getDimension();
    double best = logLikelihood(points, parameters);
    for (int step = 0; step < MAX_STEPS; step++) {
      RealVector direction =
          regress(points.stream().map(point -> score(point, parameters)).toList(), i -> 1);
      double before = best;
      for (int halving = 0; halving < MAX_HALVINGS && best == before; halving++) {
        RealVector tried = parameters.add(direction.mapMultiply(Math.scalb(1.0, -halving)));
        double likelihood = logLikelihood(points, tried);
        if (likelihood > best && sigma(tried) >= MIN_SIGMA) {
          best = likelihood;
          parameters.setSubVector(0, tried);
        }
      }
      if (best - before < CONVERGED * points.size()) {
        break;
      }
    }
    return new CensoredRegression(
        Arrays.stream(parameters.toArray(), 0, size - 1).boxed().toList(), sigma(parameters));
  }

  /** The parameters are the coefficients, followed by the logarithm of sigma. */
  private static RealVector leastSquares(List<Point> points) {
    RealVector coefficients =
        regress(points.stream().map(Point::regressors).toList(), i -> points.get(i).value);
    double variance =
        points.stream()
            .mapToDouble(
                point -> Math.pow(point.value - point.regressors.dotProduct(coefficients), 2))
            .average()
            .orElseThrow();
    return coefficients.append(Math.log(Math.max(MIN_SIGMA, Math.sqrt(variance))));
  }

  private static RealVector regress(List<RealVector> rows, IntToDoubleFunction value) {
    int size = rows.get(0).getDimension();
    double[][] products = new double[size][size];
    double[] sums = new double[size];
    for (int row = 0; row < rows.size(); row++) {
      RealVector x = rows.get(row);
      for (int i = 0; i < size; i++) {
        sums[i] += x.getEntry(i) * value.applyAsDouble(row);
        for (int j = 0; j < size; j++) {
          products[i][j] += x.getEntry(i) * x.getEntry(j);
        }
      }
    }
    RealMatrix normal =
        MatrixUtils.createRealMatrix(products)
            .add(MatrixUtils.createRealIdentityMatrix(size).scalarMultiply(RIDGE));
    return new QRDecomposition(normal, -1).getSolver().solve(MatrixUtils.createRealVector(sums));
  }

  private static double sigma(RealVector parameters) {
    return Math.exp(parameters.getEntry(parameters.getDimension() - 1));
  }

  private static double mean(Point point, RealVector parameters) {
    double mean = 0;
    for (int i = 0; i < point.regressors.getDimension(); i++) {
      mean += point.regressors.getEntry(i) * parameters.getEntry(i);
    }
    return mean;
  }

  private static double logLikelihood(List<Point> points, RealVector parameters) {
    double sigma = sigma(parameters);
    double sum = 0;
    for (Point point : points) {
      double mean = mean(point, parameters);
      double z = (point.value - mean) / sigma;
      sum +=
          switch (point.kind) {
            case EXACT -> Normal.logDensity(z) - Math.log(sigma);
            case LOST -> Normal.logBelow(-z);
            case SATURATED -> Normal.logBelow(z);
          };
      sum -= Double.isFinite(point.cutOff) ? Normal.logBelow((point.cutOff - mean) / sigma) : 0;
    }
    return sum;
  }

  /** The gradient of one point's log-likelihood. */
  private static RealVector score(Point point, RealVector parameters) {
    double sigma = sigma(parameters);
    double mean = mean(point, parameters);
    double z = (point.value - mean) / sigma;
    double pull =
        switch (point.kind) {
          case EXACT -> z;
          case LOST -> Normal.millsRatio(-z);
          case SATURATED -> -Normal.millsRatio(z);
        };
    double byLogSigma = pull * z - (point.kind == Sample.Kind.EXACT ? 1 : 0);
    if (Double.isFinite(point.cutOff)) {
      double cutOffZ = (point.cutOff - mean) / sigma;
      pull += Normal.millsRatio(cutOffZ);
      byLogSigma += Normal.millsRatio(cutOffZ) * cutOffZ;
    }
    return point.regressors.mapMultiply(pull / sigma).append(byLogSigma);
  }
}
