package org.ringlet.sim.cli;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.inspect.Inspection;
import org.ringlet.sim.inspect.InspectionText;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.scenario.Traffic;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ringlet sim inspect}. */
@Command(
    name = "inspect",
    description = "Describes a network and its weak spots, without running it.",
    sortOptions = false)
final class InspectCommand implements Callable<Integer> {
  @Spec CommandSpec spec = CommandSpec.create();

  @Parameters(
      paramLabel = "TOPOLOGY",
      description = "A topology file, a scenario, or a generator such as grid:4x4.")
  String source = "";

  @Option(names = "--json", description = "Print everything as JSON.")
  boolean json;

  @Option(
      names = "--gateway",
      paramLabel = "NAME",
      description = "A gateway; may be repeated. Default: the scenario's, or the best site.")
  List<String> gateways = new ArrayList<>();

  @Option(
      names = "--every",
      paramLabel = "DURATION",
      description = "Estimate LoRa's duty cycle for a reading this often, such as 10m.")
  @Nullable String every;

  @Option(names = "--bytes", paramLabel = "N", description = "A reading's payload. Default: 20.")
  @Nullable Integer bytes;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "Change a scenario key, such as lora.spreading_factor=9 or radio=wifi.")
  List<String> settings = new ArrayList<>();

  @Option(names = "--seed", paramLabel = "N", description = "For generators and shadowing.")
  @Nullable Long seed;

  @Override
  public Integer call() throws JsonProcessingException {
    Long everyUs = every == null ? null : Durations.parseUs(every);
    if (everyUs != null && everyUs == 0) {
      throw new BadInputException("--every must be longer than zero");
    }
    if (bytes != null && (bytes < 0 || bytes > Traffic.MAX_BYTES)) {
      throw new BadInputException("--bytes must be from 0 to " + Traffic.MAX_BYTES);
    }
    Scenario scenario = Scenarios.load(source, new Scenarios.Overrides(seed, gateways, settings));
    Inspection inspection = Inspection.of(scenario, everyUs, bytes);
    inspection
        .warnings()
        .forEach(warning -> spec.commandLine().getErr().println("warning: " + warning));
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      ObjectMapper mapper =
          new ObjectMapper().setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE);
      out.println(mapper.writerWithDefaultPrettyPrinter().writeValueAsString(inspection));
    } else {
      InspectionText.print(inspection, out);
    }
    return 0;
  }
}
