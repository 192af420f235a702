package org.ringlet.hal;

/**
 * What a radio knows about a frame besides its bytes. None of it is authenticated.
 *
 * @param station the radio's own handle for the sender, or {@link Radio#EVERYONE} if it has none
 * @param rateBps the raw rate of the link to the sender
 * @param rssiDbm signal strength, or NaN
 * @param snrDb signal to noise ratio, or NaN
 */
public record Reception(int station, long rateBps, double rssiDbm, double snrDb) {
  /** From a radio that does not measure the signal. */
  public static Reception of(int station, long rateBps) {
    return new Reception(station, rateBps, Double.NaN, Double.NaN);
  }
}
