package org.ringlet.node.provision;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.ringlet.node.cli.TopLevelCommand;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ringlet order}. */
@Command(
    name = "order",
    description = "Write an order, signed with the owner's key, for 'ringlet apply'.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class OrderCommand implements TopLevelCommand, Callable<Integer> {
  private static final String REVOKE = "revoke";

  @Spec private CommandSpec spec;

  @Parameters(index = "0", paramLabel = "DIR", description = "The network's folder.")
  private Path directory;

  @Parameters(
      index = "1",
      paramLabel = "KIND",
      description = "revoke: shut nodes out, and move all others to a new key.")
  private String kind;

  @Parameters(
      index = "2..*",
      arity = "1..*",
      split = ",",
      paramLabel = "NAME",
      description = "The nodes.")
  private List<String> nodes;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "FILE",
      description = "Where to write the order. It holds no secret.")
  private Path out;

  @Option(
      names = "--again",
      description = "Write a new order even if these nodes are revoked already.")
  private boolean again;

  @Override
  public Integer call() throws IOException {
    if (!kind.equalsIgnoreCase(REVOKE)) {
      throw new BadInputException(Spelling.unknown("kind of order", kind, List.of(REVOKE)));
    }
    int number =
        new Network(directory, Optional.empty(), new SecureRandom()).revoke(nodes, again, out);
    PrintWriter text = spec.commandLine().getOut();
    text.printf(
        "Order %d revokes %s. On a gateway, run:%n  ringlet apply %s%n",
        number, String.join(", ", nodes), out);
    text.println(
        "Keep the file: a gateway that is flashed anew needs it again. Nodes that you add from now on join only once it is applied.");
    return 0;
  }
}
