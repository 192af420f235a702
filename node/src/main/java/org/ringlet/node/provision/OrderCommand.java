package org.ringlet.node.provision;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.cli.TopLevelCommand;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.install.Retuning;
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
  private static final List<String> KINDS =
      List.of("revoke", "configure", "radio", "update", "withdraw");

  /** Around every region's bands; each node's own region is checked later. */
  private static final int MIN_MHZ = 100;

  private static final int MAX_MHZ = 1000;

  @Spec private CommandSpec spec;

  @Parameters(index = "0", paramLabel = "DIR", description = "The network's folder.")
  private Path directory;

  @Parameters(
      index = "1",
      paramLabel = "KIND",
      description = {
        "revoke NAME...: shut nodes out, and move all others to a new key.",
        "configure NAME...: send nodes their folders as they now are.",
        "radio --frequency-mhz MHZ --spreading-factor N: move the whole mesh; give one or both.",
        "update NEW.deb --from OLD.deb: send the nodes new software.",
        "withdraw settings|software: stop the last order of that kind."
      })
  private String kind;

  @Parameters(
      index = "2..*",
      arity = "0..*",
      paramLabel = "WHAT",
      description = "As the kind needs.")
  private List<String> words = new ArrayList<>();

  @Option(
      names = "--from",
      paramLabel = "OLD.deb",
      description = "For update: the package that the nodes run now.")
  private @Nullable Path from;

  @Option(
      names = "--node",
      split = ",",
      paramLabel = "NAME",
      description = "For update: only these nodes. Default: all but the gateways.")
  private List<String> targets = new ArrayList<>();

  @Option(names = "--frequency-mhz", paramLabel = "MHZ", description = "For radio.")
  private @Nullable Double frequencyMhz;

  @Option(names = "--spreading-factor", paramLabel = "N", description = "For radio: 7 to 12.")
  private @Nullable Integer spreadingFactor;

  @Option(
      names = "--except",
      split = ",",
      paramLabel = "NAME",
      description = "For radio: leave these nodes behind, such as a dead one.")
  private List<String> excepted = new ArrayList<>();

  @Option(
      names = "--out",
      required = true,
      paramLabel = "FILE",
      description = "Where to write the order. No key or password in it can be read.")
  private Path out;

  @Option(
      names = "--again",
      description = "Write a new order even if these nodes are revoked already.")
  private boolean again;

  @Override
  public Integer call() throws IOException {
    String chosen = kind.toLowerCase(Locale.ROOT);
    if (!chosen.equals("update") && (from != null || !targets.isEmpty())) {
      throw new BadInputException("--from and --node are for an update");
    }
    if (!chosen.equals("radio")
        && (frequencyMhz != null || spreadingFactor != null || !excepted.isEmpty())) {
      throw new BadInputException(
          "--frequency-mhz, --spreading-factor and --except are for 'radio'");
    }
    if (words.isEmpty() && List.of("revoke", "configure").contains(chosen)) {
      throw new BadInputException("say which nodes to " + chosen);
    }
    if (!mayBeReplaced(out)) {
      throw new BadInputException(
          out.toString(), 0, "exists and is not an order; give another --out");
    }
    List<String> nodes = words.stream().flatMap(word -> Stream.of(word.split(",", -1))).toList();
    String done =
        switch (chosen) {
          case "revoke" -> revoke(nodes);
          case "configure" -> new ChangeOrders(directory, out).configure(nodes);
          case "radio" -> retune();
          case "update" -> update();
          case "withdraw" -> new ChangeOrders(directory, out).withdraw(withdrawn());
          default -> throw new BadInputException(Spelling.unknown("kind of order", kind, KINDS));
        };
    PrintWriter text = spec.commandLine().getOut();
    text.printf("%s On a gateway, run:%n  ringlet apply %s%n", done, out);
    if (chosen.equals("revoke")) {
      text.println(
          "Keep the file: a gateway that is flashed anew needs it again. Nodes that you add from now on join only once it is applied.");
    }
    return 0;
  }

  /** A slip of the shell's completion must not cost the owner's key. */
  private static boolean mayBeReplaced(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      return !Files.exists(file);
    }
    try (InputStream in = Files.newInputStream(file)) {
      byte[] start = in.readNBytes(OrderFile.MAX_BYTES);
      return start.length == 0 || OrderFile.isStartOfOne(start);
    }
  }

  private String revoke(List<String> nodes) throws IOException {
    int number =
        new Network(directory, Optional.empty(), new SecureRandom()).revoke(nodes, again, out);
    return "Order %d revokes %s.".formatted(number, String.join(", ", nodes));
  }

  private String retune() throws IOException {
    if (!words.isEmpty() || (frequencyMhz == null && spreadingFactor == null)) {
      throw new BadInputException(
          "'radio' moves all nodes; give --frequency-mhz, --spreading-factor or both");
    }
    if (frequencyMhz != null && !(frequencyMhz >= MIN_MHZ && frequencyMhz <= MAX_MHZ)) {
      throw new BadInputException("--frequency-mhz is in megahertz, such as 869.525");
    }
    if (spreadingFactor != null && (spreadingFactor < 7 || spreadingFactor > 12)) {
      throw new BadInputException("--spreading-factor is 7 to 12, not " + spreadingFactor);
    }
    Retuning channel =
        new Retuning(
            frequencyMhz == null ? 0 : (int) Math.round(frequencyMhz * 1e6),
            spreadingFactor == null ? 0 : spreadingFactor);
    return new ChangeOrders(directory, out).retune(channel, excepted);
  }

  private String update() throws IOException {
    if (from == null || words.size() != 1) {
      throw new BadInputException("give the two packages: update NEW.deb --from OLD.deb");
    }
    return new ChangeOrders(directory, out).update(from, Path.of(words.get(0)), targets);
  }

  private ChangeKind withdrawn() {
    return Stream.of(ChangeKind.values())
        .filter(each -> each.label().equalsIgnoreCase(String.join(" ", words)))
        .findFirst()
        .orElseThrow(
            () -> new BadInputException("say which order to withdraw: settings or software"));
  }
}
