package org.ringlet.sim.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.results.Summary;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.ScenarioWriter;

/**
 * Finished runs, one file each. The name is a digest of the whole scenario and the release, so a
 * result is never taken for that of a scenario that has since been edited.
 */
public final class RunStore {
  private static final int FORMAT = 1;
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String VERSION = readVersion();

  private record Stored(int format, Map<String, Double> figures) {}

  private final Path own;
  private final List<Path> folders = new ArrayList<>();

  /** It writes below {@code sweep}, and also reads what other sweeps have written. */
  public RunStore(Path sweep, List<Path> others) throws IOException {
    for (Path other : others) {
      if (!Files.isDirectory(other.resolve("runs"))) {
        throw new BadInputException(other + " is not the folder of a sweep");
      }
      folders.add(other.resolve("runs"));
    }
    own = Files.createDirectories(sweep.resolve("runs"));
    folders.add(own);
  }

  /** Not from the manifest, since the launcher runs this module's classes without their jar. */
  private static String readVersion() {
    try (InputStream in = RunStore.class.getResourceAsStream("version.txt")) {
      return new String(Objects.requireNonNull(in).readAllBytes(), UTF_8).strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String name(Scenario scenario) {
    String all = VERSION + ScenarioWriter.toToml(scenario);
    return UUID.nameUUIDFromBytes(all.getBytes(UTF_8)) + ".json";
  }

  /** Empty also if a power cut has left the file torn. */
  Optional<Map<String, Double>> find(Scenario scenario) throws IOException {
    String name = name(scenario);
    for (Path folder : folders) {
      Stored stored = read(folder.resolve(name));
      if (stored != null && stored.format == FORMAT) {
        return Optional.ofNullable(stored.figures);
      }
    }
    return Optional.empty();
  }

  private static @Nullable Stored read(Path file) throws IOException {
    try {
      return Files.exists(file) ? JSON.readValue(file.toFile(), Stored.class) : null;
    } catch (JacksonException torn) {
      return null;
    }
  }

  Map<String, Double> run(Scenario scenario) throws IOException {
    Simulation simulation = new Simulation(scenario);
    Tally tally = new Tally(simulation);
    simulation.run();
    Map<String, Double> figures = figures(tally.summary(0));
    JSON.writeValue(own.resolve(name(scenario)).toFile(), new Stored(FORMAT, figures));
    return figures;
  }

  private static Map<String, Double> figures(Summary summary) {
    Map<String, Double> figures = new LinkedHashMap<>();
    BiConsumer<String, @Nullable Double> put =
        (name, value) -> Optional.ofNullable(value).ifPresent(known -> figures.put(name, known));
    summary
        .traffic()
        .forEach(
            (kind, each) -> {
              put.accept(kind + ".delivery", each.share());
              put.accept(kind + ".latency_p50_s", each.latencyP50S());
              put.accept(kind + ".latency_p99_s", each.latencyP99S());
              put.accept(kind + ".mean_hops", each.meanHops());
            });
    put.accept("worst_duty_cycle", summary.worstDutyCycle());
    put.accept("nodes_cut_off", (double) summary.nodesCutOff());
    put.accept("airtime_s", summary.airtimeS());
    put.accept("airtime_over_floor", summary.airtimeOverFloor());
    put.accept("control_bytes_per_node_s", summary.controlBytesPerNodeS());
    put.accept("ring_settled_s", summary.ringSettledS());
    return figures;
  }
}
