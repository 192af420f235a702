package org.ringlet.node.doctor;

import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.ringlet.node.cli.TopLevelCommand;
import org.ringlet.node.command.ConfigOption;
import org.ringlet.node.text.Spelling;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(name = "doctor", description = "Check this board, and say how to mend what is wrong.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class DoctorCommand implements TopLevelCommand, Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption config;

  @Override
  public Integer call() {
    List<Finding> findings = Examination.of(config::folder);
    for (Finding finding : findings) {
      String verdict = finding.verdict().name();
      boolean failed = finding.verdict() == Finding.Verdict.FAILED;
      spec.commandLine()
          .getOut()
          .printf(
              "%-8s %s%n",
              failed ? verdict : verdict.toLowerCase(Locale.ROOT),
              Spelling.printable(finding.check() + ": " + finding.detail()));
    }
    return findings.stream().anyMatch(each -> each.verdict() == Finding.Verdict.FAILED) ? 1 : 0;
  }
}
