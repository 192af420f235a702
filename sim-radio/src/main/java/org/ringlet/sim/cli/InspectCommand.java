package org.ringlet.sim.cli;

import com.fasterxml.jackson.core.JsonProcessingException;
import java.util.concurrent.Callable;
import org.ringlet.sim.inspect.Inspection;
import org.ringlet.sim.inspect.InspectionText;
import org.ringlet.sim.scenario.Scenario;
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

  @Mixin LoadOptions loadOptions = new LoadOptions();

  @Option(names = "--json", description = "Print everything as JSON.")
  boolean json;

  @Override
  public Integer call() throws JsonProcessingException {
    Scenario scenario = scenarioOptions.load();
    boolean onLora = scenario.lora() != null || loadOptions.isGiven();
    Inspection inspection = Inspection.of(scenario, onLora ? loadOptions.of(scenario) : null);
    Output.warn(spec, inspection.warnings());
    if (json) {
      Output.printJson(spec, inspection);
    } else {
      InspectionText.print(scenario, inspection, spec.commandLine().getOut());
    }
    return 0;
  }
}
