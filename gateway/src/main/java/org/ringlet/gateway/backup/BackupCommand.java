package org.ringlet.gateway.backup;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.ringlet.gateway.config.GatewayTables;
import org.ringlet.node.command.ConfigOption;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ringlet gateway backup}. */
@Command(
    name = "backup",
    description =
        "Writes the history, the names and positions set in the dashboard, and the alerts to one file. The gateway may be running.",
    sortOptions = false)
public final class BackupCommand implements Callable<Integer> {
  @Spec CommandSpec spec = CommandSpec.create();

  @Mixin ConfigOption configOption = new ConfigOption();

  @Option(names = "--out", paramLabel = "FILE", required = true, description = "A zip file.")
  Path file = Path.of("");

  @Override
  public Integer call() throws IOException {
    Archive.write(GatewayTables.read(configOption.folder()), file);
    spec.commandLine().getOut().printf("Wrote %s, %d bytes.%n", file, Files.size(file));
    return 0;
  }
}
