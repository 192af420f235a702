package org.ringlet.sim.scenario;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Preset;
import org.ringlet.sim.topology.Propagation;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Terrain;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.format.Topologies;

/** The {@code [propagation]} table. */
public final class PropagationTable {
  private static final String PRESET = "propagation.preset";

  private static final double MIN_EXPONENT = 1;
  private static final double MAX_EXPONENT = 8;
  private static final double MAX_REFERENCE_LOSS_DB = 200;
  private static final double MAX_SIGMA_DB = 30;

  private static final List<String> FIRST_FORMAT_KEYS =
      List.of("exponent", "reference_loss_db", "shadowing_sigma_db");

  private PropagationTable() {}

  static Propagation read(TomlSection root, double frequencyHz, Topology topology, Path folder) {
    TomlSection table = root.get("propagation").section();
    if (table.has("terrain") && root.has("move")) {
      throw table.get("terrain").error("cannot be used with nodes that move");
    }
    return model(table, frequencyHz, topology, folder);
  }

  private static Propagation model(
      TomlSection table, double frequencyHz, Topology topology, Path folder) {
    table.allowOnly(
        "preset",
        "exponent",
        "reference_loss_db",
        "shadowing_sigma_db",
        "reference_height_m",
        "antenna_height_m",
        "terrain",
        "diffraction_weight");
    Propagation base =
        table
            .find("preset")
            .map(v -> v.choice(Preset.class).at(frequencyHz))
            .orElseGet(() -> Propagation.typicalAt(frequencyHz));
    if (table.has("diffraction_weight") && !table.has("terrain")) {
      throw table.get("diffraction_weight").error("has no effect without terrain");
    }
    double referenceHeightM =
        table
            .find("reference_height_m")
            .map(PropagationTable::heightM)
            .orElse(base.referenceHeightM());
    return new Propagation(
        frequencyHz,
        table
            .find("exponent")
            .map(v -> v.number(MIN_EXPONENT, MAX_EXPONENT))
            .orElse(base.exponent()),
        table
            .find("reference_loss_db")
            .map(v -> v.number(0, MAX_REFERENCE_LOSS_DB))
            .orElse(base.referenceLossDb()),
        table
            .find("shadowing_sigma_db")
            .map(v -> v.number(0, MAX_SIGMA_DB))
            .orElse(base.shadowingSigmaDb()),
        referenceHeightM,
        table.find("antenna_height_m").map(PropagationTable::heightM).orElse(referenceHeightM),
        table.find("terrain").map(v -> terrain(v, topology, folder)).orElse(null),
        table.find("diffraction_weight").map(v -> v.number(0, 1)).orElse(base.diffractionWeight()));
  }

  /** Whether a scenario may have this law. */
  public static boolean accepts(double exponent, double referenceLossDb, double sigmaDb) {
    return exponent >= MIN_EXPONENT
        && exponent <= MAX_EXPONENT
        && referenceLossDb >= 0
        && referenceLossDb <= MAX_REFERENCE_LOSS_DB
        && sigmaDb <= MAX_SIGMA_DB;
  }

  /** What {@link #accepts} asks, in words. */
  public static String limits() {
    return "an exponent from %s to %s, a loss at 1 m from 0 to %s dB, and shadowing up to %s dB"
        .formatted(
            Numbers.format(MIN_EXPONENT),
            Numbers.format(MAX_EXPONENT),
            Numbers.format(MAX_REFERENCE_LOSS_DB),
            Numbers.format(MAX_SIGMA_DB));
  }

  /** The settings for a preset's name, or for the {@code [propagation]} table of a file. */
  public static List<String> settings(String presetOrFile) {
    Path file = Topologies.resolve(Path.of(""), presetOrFile);
    if (presetOrFile.matches("\\w+") && !Files.isRegularFile(file)) {
      return List.of(PRESET + "=" + presetOrFile);
    }
    TomlSection table = TomlSection.read(file).get("propagation").section();
    Path folder = Objects.requireNonNullElse(file.getParent(), Path.of(""));
    // Read once on its own, so that a mistake is reported with its file and line.
    model(table, Scenario.frequencyHz(null), Topology.builder().build(), folder);
    List<String> settings = new ArrayList<>();
    for (String key : table.keys()) {
      String value = table.get(key).scalar();
      settings.add(
          "propagation."
              + key
              + "="
              + (key.equals("terrain")
                  ? Topologies.resolve(folder, value).toAbsolutePath()
                  : value));
    }
    return settings;
  }

  /**
   * A model from the command line replaces a file's own law, which would otherwise hide part of it.
   * Antennas that stood at the old law's reference height stay at that height.
   */
  static void forgetLaw(TomlSection root) {
    if (!root.has("propagation")) {
      return;
    }
    TomlSection table = root.get("propagation").section();
    if (table.has("reference_height_m") && !table.has("antenna_height_m")) {
      root.assume(
          "propagation.antenna_height_m", Numbers.format(heightM(table.get("reference_height_m"))));
    }
    FIRST_FORMAT_KEYS.forEach(table::remove);
    table.remove("reference_height_m");
  }

  /** A preset is a whole law, and so are the three keys that a calibration gives. */
  static boolean replacesLaw(Scenarios.Overrides overrides) {
    return overrides.sets(PRESET)
        || FIRST_FORMAT_KEYS.stream().allMatch(key -> overrides.sets("propagation." + key));
  }

  static double heightM(TomlValue value) {
    return value.number(Site.MIN_ANTENNA_HEIGHT_M, Site.MAX_ANTENNA_HEIGHT_M);
  }

  private static Terrain terrain(TomlValue value, Topology topology, Path folder) {
    if (topology.nodes().stream().anyMatch(site -> site.latLon() == null)) {
      throw value.error("needs a latitude and a longitude, or UTM with a zone, for every node");
    }
    Path source = Topologies.resolve(folder, value.text());
    if (Files.notExists(source)) {
      throw value.error("no such file or folder");
    }
    List<LatLon> places =
        topology.nodes().stream().map(site -> Objects.requireNonNull(site.latLon())).toList();
    Terrain terrain;
    Optional<String> lack;
    // A missing or broken tile is reported now, with this line, and also for a node without links.
    try {
      terrain = new Terrain(source);
      lack = terrain.lackFor(places);
      if (lack.isEmpty()) {
        places.forEach(terrain::heightM);
      }
    } catch (BadInputException wrong) {
      throw value.error(String.valueOf(wrong.getMessage()));
    }
    if (lack.isPresent()) {
      throw value.error(lack.get());
    }
    return terrain;
  }

  /** The table that reads back as this model, without the later keys that are at their default. */
  static Map<String, Object> keys(Propagation model) {
    Map<String, Object> keys = new LinkedHashMap<>();
    keys.put("exponent", model.exponent());
    keys.put("reference_loss_db", model.referenceLossDb());
    keys.put("shadowing_sigma_db", model.shadowingSigmaDb());
    if (model.referenceHeightM() != Propagation.LOW_ANTENNA_M) {
      keys.put("reference_height_m", model.referenceHeightM());
    }
    if (model.antennaHeightM() != model.referenceHeightM()) {
      keys.put("antenna_height_m", model.antennaHeightM());
    }
    if (model.terrain() != null) {
      keys.put("terrain", model.terrain().source().toString());
      keys.put("diffraction_weight", model.diffractionWeight());
    }
    return keys;
  }

  static boolean fitsFirstFormat(Propagation model) {
    return FIRST_FORMAT_KEYS.containsAll(keys(model).keySet());
  }
}
