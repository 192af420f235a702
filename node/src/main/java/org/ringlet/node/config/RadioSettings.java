package org.ringlet.node.config;

import java.nio.file.Path;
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

  record OnHat(Hat hat, LoraSettings lora) implements RadioSettings {
    @Override
    public String label() {
      return hat.name();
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
    public Radio get() {
      return new UdpRadio(udp);
    }
  }
}
