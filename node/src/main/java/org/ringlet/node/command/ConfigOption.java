package org.ringlet.node.command;

import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.text.BadInputException;
import picocli.CommandLine.Option;

/** The option by which a command is told its node. */
public final class ConfigOption {
  @Option(
      names = "--config",
      paramLabel = "FILE",
      description =
          "The node's node.toml, or its folder. Default: ./node.toml, else /etc/ringlet/node.toml.")
  private @Nullable Path config;

  public NodeFolder folder() {
    if (config != null) {
      return NodeFolder.of(config);
    }
    Path installed = NodeFolder.INSTALLED.resolve(NodeFolder.CONFIG);
    for (Path usual : new Path[] {Path.of(NodeFolder.CONFIG), installed}) {
      if (!Files.notExists(usual)) {
        return new NodeFolder(usual);
      }
    }
    throw new BadInputException(
        "there is no node.toml here and no %s; give --config, or make one with 'ringlet provision'"
            .formatted(installed));
  }
}
