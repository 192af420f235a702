package org.ringlet.sim.scenario;

import static org.ringlet.node.text.Durations.HOUR_US;
import static org.ringlet.node.text.Durations.MILLISECOND_US;
import static org.ringlet.node.text.Durations.MINUTE_US;
import static org.ringlet.node.text.Durations.SECOND_US;

import java.util.Locale;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.TomlValue;

/** One way in which the field differs from the lab, and a key of {@code [field]}. 0 is off. */
public enum Condition {
  /** Each board starts at some moment within this time. */
  START_SPREAD(Unit.DURATION, Scope.ANY_RADIO, MINUTE_US, 24 * HOUR_US),
  /** Each board's clock runs fast or slow by up to this much. */
  CLOCK_PPM(Unit.NUMBER, Scope.ANY_RADIO, 50, 1000),
  /** The least time from the end of a frame that a board takes to the start of one it sends. */
  TURNAROUND(Unit.DURATION, Scope.LORA, 10 * MILLISECOND_US, SECOND_US),
  /** Each turnaround takes up to this much longer. */
  TURNAROUND_JITTER(Unit.DURATION, Scope.LORA, 20 * MILLISECOND_US, SECOND_US),
  /** A board misses the frames that start this soon after its own has ended. */
  DEAFNESS(Unit.DURATION, Scope.LORA, 5 * MILLISECOND_US, SECOND_US),
  /** The standard deviation of a frame's level about its link's present level. */
  FADING_DB(Unit.NUMBER, Scope.LEVELS, 5, 15),
  /** The standard deviation of a link's present level about its mean. */
  DRIFT_DB(Unit.NUMBER, Scope.LEVELS, 3, 15),
  /** The time in which a link drifts to an unrelated level. */
  DRIFT_TIME(Unit.DURATION, Scope.LEVELS, 3 * HOUR_US, 365 * 24 * HOUR_US),
  /** Half of a link's losses come in outages as long as so many typical frames. */
  BURST_FRAMES(Unit.NUMBER, Scope.TABLES, 20, 1_000_000),
  /** The standard deviation of the error in a reported RSSI, and in a reported SNR. */
  RSSI_ERROR_DB(Unit.NUMBER, Scope.LEVELS, 2, 15),
  /** The chance that carrier sense misses a frame whose preamble is over. */
  SENSE_MISS(Unit.NUMBER, Scope.SHARED_CHANNEL, 0.2, 1),
  /** Carrier sense misses every frame that is less than this above the sensitivity. */
  SENSE_MARGIN_DB(Unit.NUMBER, Scope.LEVELS, 4, 60),
  /** A frame must be stronger than the sum of all others, those too weak to deliver included. */
  SUMMED_INTERFERENCE(Unit.FLAG, Scope.LEVELS, 1, 1),
  /** Past a frame's preamble, a receiver no longer changes to a stronger one. */
  RECEIVER_LOCK(Unit.FLAG, Scope.LEVELS, 1, 1),
  /** The share of the time for which another network's frames take the channel. */
  FOREIGN_SHARE(Unit.NUMBER, Scope.SHARED_CHANNEL, 0, 0.9);

  private enum Unit {
    /** In microseconds. */
    DURATION,
    NUMBER,
    FLAG
  }

  /** What a scenario needs for the condition to have an effect. */
  private enum Scope {
    ANY_RADIO,
    SHARED_CHANNEL,
    LORA,
    /** A shared channel whose links come from positions. */
    LEVELS,
    /** A shared channel whose links are listed. */
    TABLES
  }

  private final Unit unit;
  private final Scope scope;
  private final double inField;
  private final double max;

  Condition(Unit unit, Scope scope, double inField, double max) {
    this.unit = unit;
    this.scope = scope;
    this.inField = inField;
    this.max = max;
  }

  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** For people, with the value as a file gives it. */
  public String describe(String value) {
    return switch (this) {
      case START_SPREAD -> "nodes start within " + value;
      case CLOCK_PPM -> "clocks err by up to " + value + " ppm";
      case TURNAROUND -> "a reply takes " + value;
      case TURNAROUND_JITTER -> "replies are up to " + value + " late";
      case DEAFNESS -> "radios are deaf for " + value + " after sending";
      case FADING_DB -> "signals vary by " + value + " dB per frame";
      case DRIFT_DB -> "links drift by " + value + " dB";
      case DRIFT_TIME -> "a drift lasts about " + value;
      case BURST_FRAMES -> "outages last about " + value + " frames";
      case RSSI_ERROR_DB -> "signal readings err by " + value + " dB";
      case SENSE_MISS -> "a sender overlooks a busy channel with a chance of " + value;
      case SENSE_MARGIN_DB ->
          "a sender overlooks signals within " + value + " dB of the weakest usable";
      case SUMMED_INTERFERENCE -> "interference adds up";
      case RECEIVER_LOCK -> "a receiver stays with its first frame";
      case FOREIGN_SHARE -> "other networks take a share of " + value + " of the time";
    };
  }

  double inField() {
    return inField;
  }

  /** The lab keeps the time of the drift, so that {@code drift_db} alone switches it on. */
  double inLab() {
    return this == DRIFT_TIME ? inField : 0;
  }

  double read(TomlValue value) {
    return switch (unit) {
      case FLAG -> value.flag() ? 1 : 0;
      case NUMBER -> value.number(0, max);
      case DURATION -> {
        long us = this == DRIFT_TIME ? value.positiveDurationUs() : value.durationUs();
        if (us > (long) max) {
          throw value.error("is longer than the limit of " + Durations.format((long) max));
        }
        yield (double) us;
      }
    };
  }

  /** As a file gives it: a text, a number or a flag. */
  Object written(double value) {
    return switch (unit) {
      case FLAG -> value != 0;
      case NUMBER -> value;
      case DURATION -> Durations.format((long) value);
    };
  }

  boolean appliesTo(Scenario scenario) {
    boolean shared = scenario.radios().stream().anyMatch(radio -> radio != RadioKind.IDEAL);
    return switch (scope) {
      case ANY_RADIO -> true;
      case SHARED_CHANNEL -> shared;
      case LORA -> scenario.lora() != null;
      case LEVELS -> shared && scenario.topology().linksFromPositions();
      case TABLES -> shared && !scenario.topology().linksFromPositions();
    };
  }
}
