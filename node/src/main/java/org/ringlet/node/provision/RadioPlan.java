package org.ringlet.node.provision;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.hat.Hat;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Region;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.LoraSection;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;
import org.tinylog.Logger;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The radios of new nodes: what the flags say, and otherwise what the network's file says. */
final class RadioPlan {
  /** Every desk node lists this many ports from the start, so a later node changes no file. */
  static final int DESK_PORTS = 64;

  private static final int DEFAULT_SPREADING_FACTOR = 7;

  static final List<String> KEYS =
      List.of(
          "desk",
          "interface",
          "hat",
          "rnode",
          "rnodes",
          "region",
          "frequency_mhz",
          "spreading_factor",
          "bandwidth_khz");

  enum Kind {
    DESK,
    UDP,
    HAT,
    RNODE
  }

  @Option(
      names = "--radio",
      paramLabel = "KIND",
      split = ",",
      description = {
        "desk (UDP on loopback), udp, hat or rnode; a node may have several.",
        "Default: what the flags below imply, else as the first nodes, else desk."
      })
  private List<Kind> kinds = new ArrayList<>();

  @Option(names = "--interface", paramLabel = "NAME", description = "For udp. Default: wlan0.")
  private @Nullable String link;

  @Option(names = "--hat", paramLabel = "PRESET", description = "Such as meshadv-mini.")
  private @Nullable String hat;

  @Option(names = "--rnode", paramLabel = "PORT", description = "Best under /dev/serial/by-id.")
  private @Nullable String rnode;

  @Option(
      names = "--region",
      paramLabel = "REGION",
      converter = RegionName.class,
      description = "Required for LoRa: ${COMPLETION-CANDIDATES}.")
  private @Nullable Region region;

  @Option(names = "--frequency-mhz", paramLabel = "MHZ", description = "Default: by region.")
  private @Nullable Double frequencyMhz;

  @Option(names = "--spreading-factor", paramLabel = "N", description = "7 to 12. Default: 7.")
  private @Nullable Integer spreadingFactor;

  @Option(names = "--with-rnodes", description = "For HATs: the mesh has RNodes, or will have.")
  private boolean withRnodes;

  private boolean desk;
  private @Nullable Double bandwidthKhz;
  private @Nullable LoraSettings planned;

  static final class RegionName implements ITypeConverter<Region> {
    @Override
    public Region convert(String name) {
      try {
        return Region.named(Spelling.printable(name));
      } catch (IllegalArgumentException unknown) {
        throw new TypeConversionException(String.valueOf(unknown.getMessage()));
      }
    }
  }

  /** Takes the radio settings that a plan was checked with, which no flag may contradict. */
  void follow(LoraSettings plan) {
    if (region != null || frequencyMhz != null || spreadingFactor != null) {
      throw new BadInputException(
          "--plan gives the region, the frequency and the spreading factor; to change them, make the plan again with --set lora.KEY=VALUE");
    }
    planned = plan;
    region = plan.region();
    frequencyMhz = plan.frequencyHz() / 1e6;
    spreadingFactor = plan.modulation().spreadingFactor();
    bandwidthKhz = plan.modulation().bandwidthHz() / 1e3;
    withRnodes |= plan.rnodes();
  }

  /** Fills in what the flags leave open, from the {@code [defaults]} of an existing network. */
  void complete(Optional<TomlSection> defaults) {
    desk = kinds.contains(Kind.DESK);
    boolean unsaid = kinds.isEmpty() && link == null && hat == null && rnode == null;
    if (defaults.isPresent()) {
      inherit(defaults.get().allowOnly(KEYS.toArray(String[]::new)), unsaid);
    } else {
      desk |= unsaid;
    }
    if (link == null && kinds.contains(Kind.UDP)) {
      link = "wlan0";
    }
    if (hat == null && kinds.contains(Kind.HAT)) {
      throw new BadInputException(
          "say which HAT with --hat: "
              + String.join(", ", Hat.PRESETS.stream().map(Hat::name).toList()));
    }
    if (rnode == null && kinds.contains(Kind.RNODE)) {
      throw new BadInputException("say which serial port with --rnode");
    }
    withRnodes |= rnode != null;
    if (isLora() && region == null) {
      throw new BadInputException(
          "LoRa never sends without a region; give --region, one of " + List.of(Region.values()));
    }
  }

  private void inherit(TomlSection first, boolean unsaid) {
    desk |= unsaid && first.find("desk").map(TomlValue::flag).orElse(false);
    if (link == null && (unsaid || kinds.contains(Kind.UDP))) {
      link = first.find("interface").map(TomlValue::text).orElse(null);
    }
    if (hat == null && (unsaid || kinds.contains(Kind.HAT))) {
      hat = first.find("hat").map(TomlValue::text).orElse(null);
    }
    if (rnode == null && (unsaid || kinds.contains(Kind.RNODE))) {
      rnode = first.find("rnode").map(TomlValue::text).orElse(null);
    }
    boolean firstWithRnodes =
        first.has("rnode") || first.find("rnodes").map(TomlValue::flag).orElse(false);
    if (rnode != null && first.has("hat") && !firstWithRnodes) {
      Logger.warn(
          "A HAT hears an RNode only with 'rnodes = true' under [lora]. Add that line to each HAT"
              + " node's node.toml, and under [defaults] in network.toml for later ones.");
    }
    withRnodes |= firstWithRnodes;
    Region before = first.find("region").map(LoraSection::region).orElse(null);
    requireSameAsPlan(first, before);
    warnIfOther("region", region, before);
    warnIfOther(
        "frequency",
        frequencyMhz,
        first.find("frequency_mhz").map(v -> v.number(100, 2500)).orElse(null));
    warnIfOther(
        "spreading factor",
        spreadingFactor,
        first.find("spreading_factor").map(v -> v.integer(7, 12)).orElse(null));
    region = region == null ? before : region;
    if (frequencyMhz == null && region == before) {
      frequencyMhz = first.find("frequency_mhz").map(v -> v.number(100, 2500)).orElse(null);
    }
    if (bandwidthKhz == null && region == before) {
      bandwidthKhz = first.find("bandwidth_khz").map(v -> v.number(62.5, 500)).orElse(null);
    }
    if (spreadingFactor == null) {
      spreadingFactor = first.find("spreading_factor").map(v -> v.integer(7, 12)).orElse(null);
    }
  }

  /** Flags may ask for a second channel. A plan may not, since it was checked as one mesh. */
  private void requireSameAsPlan(TomlSection first, @Nullable Region usual) {
    if (planned == null || usual == null) {
      return;
    }
    requireSame("region", planned.region().name(), usual.name());
    requireSame(
        first, "frequency_mhz", planned.frequencyHz() / 1e6, LoraSection.usualFrequencyMhz(usual));
    requireSame(
        first,
        "bandwidth_khz",
        planned.modulation().bandwidthHz() / 1e3,
        LoraSection.usualBandwidthKhz(usual));
    requireSame(
        first,
        "spreading_factor",
        planned.modulation().spreadingFactor(),
        DEFAULT_SPREADING_FACTOR);
  }

  private static void requireSame(TomlSection first, String key, double ofPlan, double unsaid) {
    double ofNetwork =
        first.find(key).map(value -> value.number(0, Double.MAX_VALUE)).orElse(unsaid);
    requireSame(key, Numbers.format(ofPlan), Numbers.format(ofNetwork));
  }

  private static void requireSame(String key, String ofPlan, String ofNetwork) {
    if (!ofPlan.equals(ofNetwork)) {
      throw new BadInputException(
          ("the plan has %1$s = %2$s and this network has %3$s, so their nodes would not hear each other."
                  + " Plan again with --set lora.%1$s=%3$s, or move the network with 'ringlet order DIR radio',"
                  + " or provision a new folder")
              .formatted(key, ofPlan, ofNetwork));
    }
  }

  /** What to tell the user, if the HAT cannot send as weakly as the plan says. */
  Optional<String> departureFromPlan() {
    return planned == null || powerDbm(planned.region()) == planned.powerDbm()
        ? Optional.empty()
        : Optional.of(
            "The plan has %d dBm, but this HAT cannot send with less than %d dBm, so it uses that."
                .formatted(planned.powerDbm(), powerDbm(planned.region())));
  }

  private static void warnIfOther(String what, @Nullable Object given, @Nullable Object usual) {
    if (given != null && usual != null && !given.equals(usual)) {
      Logger.warn(
          "This network's {} is {}. With {}, these nodes will not hear the others over LoRa.",
          what,
          usual,
          given);
    }
  }

  boolean isDesk() {
    return desk;
  }

  private boolean isLora() {
    return hat != null || rnode != null;
  }

  /** The keys of {@code [defaults]}. */
  String defaults() {
    return (desk ? "desk = true\n" : "")
        + line("interface", link)
        + line("hat", hat)
        + line("rnode", rnode)
        + channel()
        + (bandwidthKhz == null ? "" : "bandwidth_khz = " + Numbers.format(bandwidthKhz) + "\n");
  }

  private String channel() {
    if (region == null) {
      return "";
    }
    return line("region", region.name())
        + "frequency_mhz = "
        + Numbers.format(
            frequencyMhz == null ? LoraSection.usualFrequencyMhz(region) : frequencyMhz)
        + "\nspreading_factor = "
        + (spreadingFactor == null ? DEFAULT_SPREADING_FACTOR : spreadingFactor)
        + "\n"
        + (withRnodes && hat != null ? "rnodes = true\n" : "");
  }

  /** The radio tables of a {@code node.toml}. */
  String tables(int firstDeskPort, int deskSlot) {
    StringBuilder text = new StringBuilder();
    if (desk) {
      text.append(
          """

          # A desk test: all nodes run on one machine. On boards with Wi-Fi or Ethernet,
          # replace port and peers with a line such as: interface = "wlan0"
          [[radio]]
          type = "udp"
          port = %s
          peers = ["127.0.0.1:%s-%s"]
          """
              .formatted(firstDeskPort + deskSlot, firstDeskPort, firstDeskPort + DESK_PORTS - 1));
    }
    if (link != null) {
      text.append("\n# Everyone on this interface's link. It needs no IP address to be set up.\n")
          .append("[[radio]]\ntype = \"udp\"\n" + line("interface", link));
    }
    if (hat != null) {
      text.append("\n[[radio]]\ntype = \"hat\"\n" + line("hat", hat));
    }
    if (rnode != null) {
      text.append("\n[[radio]]\ntype = \"rnode\"\n" + line("port", rnode));
    }
    if (region != null && isLora()) {
      text.append("\n# All nodes must agree on the channel. Illegal settings are refused.\n")
          .append("[lora]\n" + channel())
          .append(signal(region));
    }
    return text.toString();
  }

  private String signal(Region where) {
    double usualKhz = LoraSection.usualBandwidthKhz(where);
    String text =
        "bandwidth_khz = %s\npower_dbm = %s\nantenna_gain_dbi = %s\n"
            .formatted(
                Numbers.format(bandwidthKhz == null ? usualKhz : bandwidthKhz),
                powerDbm(where),
                planned == null ? LoraSettings.DEFAULT_ANTENNA_GAIN_DBI : planned.antennaGainDbi());
    return planned == null
        ? text
        : text
            + "coding_rate = %s\npreamble_symbols = %s\n"
                .formatted(
                    planned.modulation().codingRate(), planned.modulation().preambleSymbols());
  }

  /** An amplifier may be unable to go as low as the usual power. */
  private int powerDbm(Region where) {
    return Hat.PRESETS.stream()
        .filter(preset -> preset.name().equalsIgnoreCase(hat))
        .mapToInt(Hat::minPowerDbm)
        .reduce(
            planned == null ? LoraSection.defaultPowerDbm(where) : planned.powerDbm(), Math::max);
  }

  private static String line(String key, @Nullable String value) {
    if (value == null) {
      return "";
    }
    String escaped = Spelling.printable(value).replace("\\", "\\\\").replace("\"", "\\\"");
    return key + " = \"" + escaped + "\"\n";
  }
}
