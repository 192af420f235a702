package org.ringlet.node.doctor;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.cli.TopLevelCommand;
import org.ringlet.node.command.ConfigOption;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "doctor", description = "Check this board, and say how to mend what is wrong.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class DoctorCommand implements TopLevelCommand, Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption config;

  @Option(
      names = "--report",
      paramLabel = "FILE",
      description = "Also write a report without secrets, to attach to a bug.")
  private @Nullable Path report;

  @Override
  public Integer call() throws IOException {
    List<Finding> findings = Examination.of(config::folder);
    PrintWriter out = spec.commandLine().getOut();
    findings.forEach(finding -> out.println(finding.line()));
    if (report != null) {
      BugReport.write(report, String.join(" ", spec.root().version()), findings, config::folder);
      out.println("Wrote " + report + ". It has names and addresses, but no keys or passwords.");
    }
    return findings.stream().anyMatch(each -> each.verdict() == Finding.Verdict.FAILED) ? 1 : 0;
  }
}
