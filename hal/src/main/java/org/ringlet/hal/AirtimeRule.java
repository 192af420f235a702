package org.ringlet.hal;

/**
 * The legal limit on a radio's sending.
 *
 * @param band names the sub-band, in lower-case letters, digits and hyphens; a node's radios in one
 *     band share one budget
 * @param dutyCycle the share of any hour that may be spent sending; 1 means no limit
 */
public record AirtimeRule(String band, double dutyCycle) {
  public static final AirtimeRule UNLIMITED = new AirtimeRule("unlimited", 1);

  public boolean isLimited() {
    return dutyCycle < 1;
  }
}
