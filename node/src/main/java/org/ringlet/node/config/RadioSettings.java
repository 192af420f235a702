package org.ringlet.node.config;

import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.ringlet.hal.Radio;
import org.ringlet.hal.hat.Hat;
import org.ringlet.hal.hat.HatRadio;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.rnode.RnodeRadio;
import org.ringlet.hal.udp.UdpRadio;
import org.ringlet.hal.udp.UdpSettings;

/** One {@code [[radio]]}. It supplies a driver that has not yet touched its device. */
public sealed interface RadioSettings extends Supplier<Radio> {
  /** Names the device, and so differs between the radios of a node. */
  String label();

  /** Empty unless it is a LoRa radio. */
  default Optional<LoraSettings> modem() {
    return Optional.empty();
  }

  /** Whether the nodes that hear this radio would also hear the other. */
  default boolean sharesChannelWith(RadioSettings other) {
    return modem().isPresent()
        && modem()
            .map(RadioSettings::channelOf)
            .equals(other.modem().map(RadioSettings::channelOf));
  }

  private static List<Object> channelOf(LoraSettings lora) {
    return List.of(
        lora.frequencyHz(),
        lora.modulation().spreadingFactor(),
        lora.modulation().bandwidthHz(),
        lora.rnodes());
  }

  record OnHat(Hat hat, LoraSettings lora) implements RadioSettings {
    @Override
    public String label() {
      return hat.name();
    }

    @Override
    public Optional<LoraSettings> modem() {
      return Optional.of(lora);
    }

    @Override
    public Radio get() {
      return HatRadio.of(hat, lora);
    }
  }

  record Rnode(Path port, LoraSettings lora) implements RadioSettings {
    @Override
    public String label() {
      return "rnode " + port;
    }

    @Override
    public Optional<LoraSettings> modem() {
      return Optional.of(lora);
    }

    @Override
    public Radio get() {
      return RnodeRadio.of(port, lora);
    }
  }

  record Udp(UdpSettings udp) implements RadioSettings {
    @Override
    public String label() {
      return udp instanceof UdpSettings.OnInterface link
          ? "udp " + link.name()
          : "udp port " + ((UdpSettings.ToPeers) udp).bind().getPort();
    }

    @Override
    public boolean sharesChannelWith(RadioSettings other) {
      UdpSettings theirs = other instanceof Udp radio ? radio.udp : null;
      if (udp instanceof UdpSettings.ToPeers own && theirs instanceof UdpSettings.ToPeers listed) {
        return own.peers().equals(listed.peers())
            || !Collections.disjoint(own.peers(), listed.peers());
      }
      return udp instanceof UdpSettings.OnInterface own
          && theirs instanceof UdpSettings.OnInterface link
          && own.name().equals(link.name())
          && own.port() == link.port()
          && own.addressing() == link.addressing();
    }

    @Override
    public Radio get() {
      return new UdpRadio(udp);
    }
  }
}
