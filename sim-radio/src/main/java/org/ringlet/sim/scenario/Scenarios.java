package org.ringlet.sim.scenario;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.hat.HatRadio;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Region;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.LoraSection;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;
import org.ringlet.sim.input.InputFile;
import org.ringlet.sim.topology.Generators;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.format.Topologies;

/** Loads scenarios. Every mistake is a {@link BadInputException}. */
public final class Scenarios {
  /** Settings with which bare positions get no gateway, and so no traffic. */
  public static final List<String> WITHOUT_GATEWAY = List.of("gateways=[]", "traffic=[]");

  private static final Pattern SCENARIO_LINE =
      Pattern.compile("(?im)^\\h*+(topology\\h*+=|\\[+topology[\\].])");
  private static final Region DEFAULT_REGION = Region.EU868;

  /**
   * What a command line changes in a scenario.
   *
   * @param gateways replace the file's, unless empty
   * @param settings such as {@code loss=0.1} or {@code traffic.0.every=10s}
   */
  public record Overrides(@Nullable Long seed, List<String> gateways, List<String> settings) {
    public static final Overrides NONE = new Overrides(null, List.of(), List.of());

    public Overrides {
      gateways = List.copyOf(gateways);
      settings = List.copyOf(settings);
    }

    public boolean sets(String key) {
      return settings.stream().anyMatch(each -> Spelling.fold(each.split("=", 2)[0]).equals(key));
    }

    private Overrides after(List<String> defaults) {
      return new Overrides(
          seed, gateways, Stream.concat(defaults.stream(), settings.stream()).toList());
    }

    public static Overrides seed(@Nullable Long seed) {
      return new Overrides(seed, List.of(), List.of());
    }
  }

  private Scenarios() {}

  /** The channel that a bare topology gets. */
  public static LoraSettings defaultLora() {
    TomlSection root = TomlSection.parse(TextFile.of("the defaults", ""));
    assumeChannel(root, DEFAULT_REGION);
    return LoraSection.read(root.get("lora").section());
  }

  private static void assumeChannel(TomlSection root, Region region) {
    root.assume("lora.region", region.name());
    root.assume("lora.frequency_mhz", Numbers.format(LoraSection.usualFrequencyMhz(region)));
    root.assume("lora.spreading_factor", "7");
    root.assume("lora.bandwidth_khz", Numbers.format(LoraSection.usualBandwidthKhz(region)));
  }

  public static Scenario load(Path file) {
    return load(file, Overrides.NONE);
  }

  /** A scenario file, or a topology file that stands for one. */
  public static Scenario load(Path file, Overrides overrides) {
    return load(file, overrides, List.of());
  }

  private static Scenario load(Path file, Overrides overrides, List<String> forBarePositions) {
    InputFile input = Topologies.text(file);
    TextFile text = input.text();
    String name = String.valueOf(file.getFileName()).replaceFirst("(?<=.)\\.[^.]*$", "");
    if (!file.toString().matches("(?i).*\\.toml") && !SCENARIO_LINE.matcher(text.text()).find()) {
      return bare(name, Topologies.parse(input), overrides, forBarePositions);
    }
    return parse(text, name, Objects.requireNonNullElse(file.getParent(), Path.of("")), overrides);
  }

  /** A command's argument: either kind of file, or a generator such as {@code grid:4x4}. */
  public static Scenario load(String argument, Overrides overrides) {
    return load(argument, overrides, List.of());
  }

  /** The further settings apply only to bare positions, and yield to the overrides. */
  public static Scenario load(String argument, Overrides overrides, List<String> forBarePositions) {
    long seed = ScenarioReader.seed(settingsAlone(overrides));
    return Generators.parse(argument, seed)
        .map(topology -> bare(argument, topology, overrides, forBarePositions))
        .orElseGet(
            () -> load(Topologies.resolve(Path.of(""), argument), overrides, forBarePositions));
  }

  /** Files that the text names are relative to the working folder. */
  public static Scenario parse(String toml) {
    return parse(TextFile.of("scenario", toml), "scenario", Path.of(""), Overrides.NONE);
  }

  /** The name counts where the text gives none; files are relative to the folder. */
  public static Scenario parse(TextFile toml, String name, Path folder, Overrides overrides) {
    TomlSection root = overridden(TomlSection.parse(toml), overrides);
    ScenarioReader.checkKeys(root);
    return ScenarioReader.read(root, name, network(root, folder), folder, overrides.gateways);
  }

  private static Network network(TomlSection root, Path folder) {
    TomlValue source = root.get("topology");
    if (source.isSection()) {
      return InlineTopology.read(source.section());
    }
    String text = source.text();
    long seed = ScenarioReader.seed(root);
    try {
      return Network.of(Topologies.load(text, folder, seed));
    } catch (BadInputException wrong) {
      boolean likeGenerator =
          text.matches("\\w{2,}:[\\w:]*") && !String.valueOf(wrong.getMessage()).contains("limit");
      throw source.error(
          likeGenerator
              ? Spelling.quote(text) + " is not a file, nor one of " + Generators.FORMS
              : String.valueOf(wrong.getMessage()));
    }
  }

  /** Readings from every node to the best gateway site, at a pace that suits the radio. */
  private static Scenario bare(
      String name, Topology topology, Overrides given, List<String> defaults) {
    Overrides overrides = topology.linksFromPositions() ? given.after(defaults) : given;
    TomlSection asked = settingsAlone(overrides);
    boolean hasLevels = topology.linksFromPositions() || topology.linksBySignal();
    boolean lora =
        asked
            .find("radio")
            .map(radio -> radio.choice(RadioKind.class) == RadioKind.LORA)
            .orElse(asked.has("lora") || hasLevels);
    long durationUs =
        asked
            .find("duration")
            .map(TomlValue::positiveDurationUs)
            .orElse(lora ? 12 * Durations.HOUR_US : 20 * Durations.MINUTE_US);
    TomlSection root = TomlSection.parse(TextFile.of("the defaults for " + name, "[[traffic]]"));
    root.assume("duration", Durations.format(durationUs));
    root.assume("radio", lora ? "lora" : "wifi");
    root.assume("conditions", hasLevels ? "field" : "lab");
    if (lora) {
      assumeChannel(
          root,
          asked
              .find("lora")
              .flatMap(table -> table.section().find("region"))
              .map(LoraSection::region)
              .orElse(DEFAULT_REGION));
    }
    root.assume("traffic.0.kind", "reading");
    // The mesh gets time to form before the first reading, and to deliver the last.
    root.assume("traffic.0.start", Durations.format(durationUs / 10));
    root.assume("traffic.0.stop", Durations.format(durationUs / 4 * 3));
    root.assume("traffic.0.every", lora ? "30m" : "30s");
    overridden(root, overrides);
    ScenarioReader.checkKeys(root);
    Optional<TomlValue> other = root.find("topology");
    if (other.isPresent()) {
      throw other.get().error("can be changed only in a scenario file");
    }
    List<String> gateways = overrides.gateways;
    Path here = Path.of("");
    if (gateways.isEmpty() && !root.has("gateways")) {
      gateways = ScenarioReader.medium(root, name, Network.of(topology), here).bestGatewaySite();
    }
    return ScenarioReader.read(root, name, Network.of(topology), here, gateways);
  }

  /** The overrides of a bare topology, whose one kind of traffic they may change. */
  private static TomlSection settingsAlone(Overrides overrides) {
    return overridden(TomlSection.parse(TextFile.of("", "[[traffic]]")), overrides);
  }

  private static TomlSection overridden(TomlSection root, Overrides overrides) {
    Map<String, String> settings = new LinkedHashMap<>();
    for (String setting : overrides.settings) {
      String[] parts = setting.split("=", 2);
      if (parts.length < 2) {
        throw new BadInputException(
            "a setting is KEY=VALUE, such as loss=0.1, not " + Spelling.quote(setting));
      }
      settings.put(parts[0], parts[1]);
    }
    if (overrides.seed != null) {
      settings.put("seed", overrides.seed.toString());
    }
    if (PropagationTable.replacesLaw(overrides)) {
      PropagationTable.forgetLaw(root);
    }
    settings.forEach(root::override);
    return root;
  }

  /** Whether a node would start with these settings: the duty cycle must allow enough frames. */
  public static boolean nodesAccept(LoraSettings lora) {
    try {
      Governor.maxFrameBytes(HatRadio.profileOf(lora));
      return true;
    } catch (IllegalArgumentException tooSlowForItsDutyCycle) {
      return false;
    }
  }
}
