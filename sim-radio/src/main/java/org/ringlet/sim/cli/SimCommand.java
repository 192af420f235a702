package org.ringlet.sim.cli;

import org.ringlet.node.cli.TopLevelCommand;
import picocli.CommandLine.Command;

/** {@code ringlet sim}, which only holds its subcommands. */
@Command(
    name = "sim",
    description = "Plans and simulates a mesh.",
    subcommands = {
      RunCommand.class,
      SweepCommand.class,
      InspectCommand.class,
      PlanCommand.class,
      CalibrateCommand.class,
      ExploreCommand.class
    })
public final class SimCommand implements TopLevelCommand {}
