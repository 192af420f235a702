package org.ringlet.gateway.backup;

import java.io.IOException;
import java.nio.file.Path;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.Callable;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.GatewayTables;
import org.ringlet.node.command.ConfigOption;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ringlet gateway restore}. */
@Command(
    name = "restore",
    description = "Replaces a stopped gateway's history with a backup.",
    sortOptions = false)
public final class RestoreCommand implements Callable<Integer> {
  @Spec CommandSpec spec = CommandSpec.create();

  @Parameters(paramLabel = "BACKUP", description = "What 'ringlet gateway backup' wrote.")
  Path file = Path.of("");

  @Mixin ConfigOption configOption = new ConfigOption();

  @Override
  public Integer call() throws IOException {
    GatewayConfig config = GatewayTables.read(configOption.folder());
    Archive.Restored restored = Archive.restore(file, config);
    spec.commandLine()
        .getOut()
        .printf(
            "Restored the backup of %s to %s. The files that it replaced are kept, with %s after their names.%n",
            restored.time().truncatedTo(ChronoUnit.SECONDS),
            config.dataDirectory(),
            restored.suffix());
    return 0;
  }
}
