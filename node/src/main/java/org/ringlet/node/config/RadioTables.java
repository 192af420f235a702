package org.ringlet.node.config;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.udp.UdpSettings;
import org.ringlet.hal.udp.UdpSettings.Addressing;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.text.LoraSection;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/** Reads {@code [[radio]]} and {@code [lora]}. */
public final class RadioTables {
  private static final int MAX_RADIOS = 8;
  private static final int MAX_PEERS = 256;
  private static final Pattern PEER =
      Pattern.compile("(?:(\\[[^\\]]+]|[^:]+):)?(\\d{1,5})(?:-(\\d{1,5}))?");

  private enum Type {
    HAT,
    RNODE,
    UDP
  }

  private RadioTables() {}

  public static List<RadioSettings> read(TomlSection toml, NodeFolder folder) {
    return read(toml, folder, LoraSection::log);
  }

  /** Tells {@code warn} of each setting that had to be lowered. */
  public static List<RadioSettings> read(
      TomlSection toml, NodeFolder folder, Consumer<String> warn) {
    Optional<LoraSettings> shared = lora(toml, warn);
    List<TomlSection> tables = toml.sections("radio");
    if (tables.isEmpty() || tables.size() > MAX_RADIOS) {
      throw toml.error("a node needs from 1 to " + MAX_RADIOS + " [[radio]] tables");
    }
    List<RadioSettings> radios = new ArrayList<>();
    for (TomlSection table : tables) {
      RadioSettings radio = table.get("type").blame(() -> radio(table, shared, folder, warn));
      if (radios.stream().anyMatch(other -> other.label().equals(radio.label()))) {
        throw table.error(radio.label() + " is listed twice");
      }
      radios.add(radio);
    }
    return radios;
  }

  private static RadioSettings radio(
      TomlSection table, Optional<LoraSettings> shared, NodeFolder folder, Consumer<String> warn) {
    RadioSettings radio =
        switch (table.get("type").choice(Type.class)) {
          case HAT -> {
            LoraSettings lora = lora(table, shared, warn);
            yield new RadioSettings.OnHat(HatTable.read(table, lora), lora);
          }
          case RNODE ->
              new RadioSettings.Rnode(
                  folder.resolve(table.allowOnly("type", "port", "lora").get("port")),
                  lora(table, shared, warn).withRnodes());
          case UDP -> new RadioSettings.Udp(udp(table));
        };
    // Driver and governor refuse a power or a modulation that they cannot use.
    Governor.maxFrameBytes(radio.get().profile());
    return radio;
  }

  private static Optional<LoraSettings> lora(TomlSection parent, Consumer<String> warn) {
    return parent.find("lora").map(TomlValue::section).map(table -> LoraSection.read(table, warn));
  }

  private static LoraSettings lora(
      TomlSection radio, Optional<LoraSettings> shared, Consumer<String> warn) {
    return lora(radio, warn)
        .or(() -> shared)
        .orElseThrow(
            () -> radio.error("LoRa never sends without a region; add a [lora] table with one"));
  }

  private static UdpSettings udp(TomlSection table) {
    table.allowOnly("type", "interface", "addressing", "bind", "peers", "port", "rate_bps");
    int port = table.find("port").map(v -> v.integer(1, 0xffff)).orElse(UdpSettings.DEFAULT_PORT);
    long rateBps =
        table
            .find("rate_bps")
            .map(v -> v.wholeNumber(1000, 1_000_000_000))
            .orElse(UdpSettings.DEFAULT_RATE_BPS);
    boolean onInterface = table.has("interface");
    if (onInterface == table.has("peers")) {
      throw table.error("give either interface or peers");
    }
    String stray = onInterface ? "bind" : "addressing";
    if (table.has(stray)) {
      throw table.get(stray).error("goes only with " + (onInterface ? "peers" : "interface"));
    }
    if (onInterface) {
      Addressing addressing =
          table.find("addressing").map(v -> v.choice(Addressing.class)).orElse(Addressing.IPV6);
      return new UdpSettings.OnInterface(table.get("interface").text(), port, addressing, rateBps);
    }
    InetAddress bind =
        table.find("bind").map(v -> host(v, v.text())).orElse(InetAddress.getLoopbackAddress());
    List<InetSocketAddress> peers = new ArrayList<>();
    table.list("peers").forEach(peer -> addPeers(peer, peers));
    return table
        .get("peers")
        .blame(() -> new UdpSettings.ToPeers(new InetSocketAddress(bind, port), peers, rateBps));
  }

  private static void addPeers(TomlValue value, List<InetSocketAddress> peers) {
    Matcher peer = PEER.matcher(value.text().strip());
    if (!peer.matches()) {
      throw value.error(
          "expected PORT, HOST:PORT or HOST:FIRST-LAST, not " + Spelling.quote(value.text()));
    }
    int first = Integer.parseInt(peer.group(2));
    int last = peer.group(3) == null ? first : Integer.parseInt(peer.group(3));
    if (first < 1 || last < first || last > 0xffff) {
      throw value.error("ports run upward from 1 to 65535");
    }
    if (peers.size() + last - first >= MAX_PEERS) {
      throw value.error("at most " + MAX_PEERS + " peers can be listed");
    }
    InetAddress host =
        peer.group(1) == null ? InetAddress.getLoopbackAddress() : host(value, peer.group(1));
    for (int port = first; port <= last; port++) {
      peers.add(new InetSocketAddress(host, port));
    }
  }

  private static InetAddress host(TomlValue value, String name) {
    try {
      return InetAddress.getAllByName(name)[0];
    } catch (UnknownHostException e) {
      throw value.error("no host is called " + Spelling.quote(name));
    }
  }
}
