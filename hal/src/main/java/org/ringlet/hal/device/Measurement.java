package org.ringlet.hal.device;

import java.util.regex.Pattern;
import org.ringlet.hal.PublicApi;

/**
 * One quantity of a sample.
 *
 * @param name up to 32 lower-case letters, digits, hyphens and underscores, such as {@code
 *     temperature}
 * @param value a finite number
 * @param unit a SenML unit (RFC 8428, section 12.1) such as {@code Cel}, {@code Pa} or {@code %RH};
 *     empty for a plain number
 */
@PublicApi
public record Measurement(String name, double value, String unit) {
  private static final Pattern NAME = Pattern.compile("[a-z0-9][a-z0-9_-]{0,31}");
  private static final Pattern UNIT = Pattern.compile("[A-Za-z0-9%/_-]{0,16}");

  public Measurement {
    if (!NAME.matcher(name).matches()) {
      throw new IllegalArgumentException(
          "a measurement's name is up to 32 of a-z, 0-9, - and _, not \"" + name + "\"");
    }
    if (!UNIT.matcher(unit).matches()) {
      throw new IllegalArgumentException("\"" + unit + "\" is no SenML unit");
    }
    if (!Double.isFinite(value)) {
      throw new IllegalArgumentException(name + " is " + value + ", not a finite number");
    }
  }

  @Override
  public String toString() {
    return (name + " " + value + " " + unit).strip();
  }
}
