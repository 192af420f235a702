package org.ringlet.sim.sweep;

import java.util.DoubleSummaryStatistics;
import java.util.List;

/** A figure over several seeds. The 95% interval of its mean is Student's, and NaN for one run. */
public record Estimate(int runs, double mean, double halfWidth, double min, double max) {
  /** The 97.5% quantile for 1, 2, … degrees of freedom. */
  private static final double[] T = {
    12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262
  };

  static Estimate of(List<Double> values) {
    DoubleSummaryStatistics all = values.stream().mapToDouble(value -> value).summaryStatistics();
    int runs = values.size();
    double squares = values.stream().mapToDouble(v -> Math.pow(v - all.getAverage(), 2)).sum();
    double halfWidth =
        runs < 2 ? Double.NaN : quantile(runs - 1) * Math.sqrt(squares / (runs - 1) / runs);
    return new Estimate(runs, all.getAverage(), halfWidth, all.getMin(), all.getMax());
  }

  /** Beyond the table, the first terms of the Cornish-Fisher expansion are within 0.001. */
  private static double quantile(int freedom) {
    return freedom <= T.length
        ? T[freedom - 1]
        : 1.95996 + (2.3723 + (2.8225 + 2.5558 / freedom) / freedom) / freedom;
  }
}
