package org.ringlet.sim.cli;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.inspect.Inspection;
import org.ringlet.sim.inspect.InspectionText;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ringlet sim inspect}. */
@Command(
    name = "inspect",
    description = "Describes a network and its weak spots, without running it.",
    sortOptions = false)
final class InspectCommand implements Callable<Integer> {
  @Spec CommandSpec spec = CommandSpec.create();

  @Mixin ScenarioOptions scenarioOptions = new ScenarioOptions();

  @Option(names = "--json", description = "Print everything as JSON.")
  boolean json;

  @Option(
      names = "--every",
      paramLabel = "DURATION",
      description = "Estimate LoRa's duty cycle for a reading this often, such as 10m.")
  @Nullable String every;

  @Option(names = "--bytes", paramLabel = "N", description = "A reading's payload. Default: 20.")
  @Nullable Integer bytes;

  @Override
  public Integer call() throws JsonProcessingException {
    Long everyUs = every == null ? null : Durations.parseUs(every);
    if (everyUs != null && everyUs == 0) {
      throw new BadInputException("--every must be longer than zero");
    }
    if (bytes != null && (bytes < 0 || bytes > Traffic.MAX_BYTES)) {
      throw new BadInputException("--bytes must be from 0 to " + Traffic.MAX_BYTES);
    }
    Scenario scenario = scenarioOptions.load();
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
