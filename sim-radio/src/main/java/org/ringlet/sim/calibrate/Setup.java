package org.ringlet.sim.calibrate;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.lora.Modulation;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Numbers;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Propagation;
import org.ringlet.sim.topology.Terrain;

/**
 * What the user says about how a file was measured. Whatever is null was not said.
 *
 * @param heightsM of the sender's and the receiver's antenna, where the file has none
 * @param base where the responder of a survey stood
 * @param sites the nodes of a gateway's signal history
 */
public record Setup(
    @Nullable Double powerDbm,
    @Nullable Double antennaGainDbi,
    @Nullable Integer spreadingFactor,
    @Nullable Double bandwidthKhz,
    List<Double> heightsM,
    @Nullable LatLon base,
    @Nullable Scenario sites,
    @Nullable Terrain terrain) {

  /** The radio that measured: what was said, and for the rest what is usual for the file's kind. */
  Radio radio(double usualPowerDbm, double usualGainDbi, Modulation usual) {
    try {
      return new Radio(
          Objects.requireNonNullElse(powerDbm, usualPowerDbm),
          Objects.requireNonNullElse(antennaGainDbi, usualGainDbi),
          new Modulation(
              Objects.requireNonNullElse(spreadingFactor, usual.spreadingFactor()),
              bandwidthKhz == null ? usual.bandwidthHz() : (int) Math.round(bandwidthKhz * 1e3),
              usual.codingRate(),
              usual.preambleSymbols()));
    } catch (IllegalArgumentException wrong) {
      throw new BadInputException(String.valueOf(wrong.getMessage()));
    }
  }

  boolean describesRadio() {
    return radioOptions().anyMatch(Objects::nonNull);
  }

  boolean describesWholeRadio() {
    return radioOptions().allMatch(Objects::nonNull);
  }

  private Stream<@Nullable Number> radioOptions() {
    return Stream.of(powerDbm, antennaGainDbi, spreadingFactor, bandwidthKhz);
  }

  double senderHeightM() {
    return heightsM.isEmpty() ? Propagation.LOW_ANTENNA_M : heightsM.get(0);
  }

  double receiverHeightM() {
    return heightsM.isEmpty() ? Propagation.LOW_ANTENNA_M : heightsM.get(heightsM.size() - 1);
  }

  /** Turns a received level into a loss. */
  record Radio(double powerDbm, double antennaGainDbi, Modulation modulation) {
    double lossDb(double levelDbm) {
      return powerDbm + 2 * antennaGainDbi - levelDbm;
    }

    double maxLossDb() {
      return lossDb(modulation.sensitivityDbm());
    }

    String describe() {
      return "%s dBm, antennas of %s dBi, SF%d and %s kHz"
          .formatted(
              Numbers.format(powerDbm),
              Numbers.format(antennaGainDbi),
              modulation.spreadingFactor(),
              Numbers.format(modulation.bandwidthHz() / 1e3));
    }
  }
}
