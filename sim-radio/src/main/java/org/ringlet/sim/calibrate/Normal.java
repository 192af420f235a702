package org.ringlet.sim.calibrate;

import java.util.stream.IntStream;
import org.hipparchus.special.Erf;

/**
 * The standard normal distribution in logarithms, tabulated because a fit asks millions of times.
 */
final class Normal {
  /** Farther out, the lower tail follows its asymptote and the upper one is as good as empty. */
  private static final int FAR_SIGMAS = 20;

  private static final int STEPS_PER_SIGMA = 512;
  private static final double LOG_SQRT_TWO_PI = Math.log(2 * Math.PI) / 2;
  private static final double[] LOG_BELOW =
      IntStream.rangeClosed(-FAR_SIGMAS * STEPS_PER_SIGMA, FAR_SIGMAS * STEPS_PER_SIGMA + 1)
          .mapToDouble(step -> Math.log(Erf.erfc(-step / Math.sqrt(2) / STEPS_PER_SIGMA) / 2))
          .toArray();

  private Normal() {}

  static double logDensity(double z) {
    return -z * z / 2 - LOG_SQRT_TWO_PI;
  }

  /** The logarithm of the distribution function. */
  static double logBelow(double z) {
    if (!(z >= -FAR_SIGMAS)) {
      return logDensity(z) - Math.log(-z - 1 / z);
    }
    double place = (Math.min(z, FAR_SIGMAS) + FAR_SIGMAS) * STEPS_PER_SIGMA;
    int step = (int) place;
    return LOG_BELOW[step] + (place - step) * (LOG_BELOW[step + 1] - LOG_BELOW[step]);
  }

  /** The slope of {@link #logBelow}. */
  static double millsRatio(double z) {
    return Math.exp(logDensity(z) - logBelow(z));
  }
}
