package org.ringlet.hal.driver;

/**
 * When a LoRa driver grows suspicious of its device.
 *
 * @param checkEveryUs how often it asks whether the device still listens
 * @param silenceUs how long it may hear nothing before it resets the device, in case that has gone
 *     deaf while claiming to listen
 * @param answerUs how long the device may take over anything, airtime apart
 */
public record Timeouts(long checkEveryUs, long silenceUs, long answerUs) {
  public static final Timeouts DEFAULT = new Timeouts(1_000_000, 30 * 60_000_000L, 1_000_000);
}
