package org.ringlet.node.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.util.Map;
import java.util.Objects;
import java.util.ServiceLoader;
import java.util.TreeMap;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ScopeType;

/** The {@code ringlet} program. */
@Command(
    name = "ringlet",
    description = "A self-healing radio mesh, and its simulator.",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = ScopeType.INHERIT)
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    // Services and cron jobs run in the POSIX locale, where Java would print accents as '?'.
    System.setOut(new PrintStream(new FileOutputStream(FileDescriptor.out), true, UTF_8));
    System.setErr(new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8));
    System.exit(
        run(
            new PrintWriter(System.out, true, UTF_8),
            new PrintWriter(System.err, true, UTF_8),
            args));
  }

  /** Returns the exit status: 0 done, 2 bad usage or input, 1 anything else. */
  public static int run(PrintWriter out, PrintWriter err, String... args) {
    try {
      return commandLine(args)
          .setOut(out)
          .setErr(err)
          .setExpandAtFiles(false)
          .setCaseInsensitiveEnumValuesAllowed(true)
          .setParameterExceptionHandler((wrong, unused) -> Failures.usage(wrong, err))
          .setExecutionExceptionHandler((failure, command, parsed) -> Failures.report(failure, err))
          .execute(args);
    } catch (OutOfMemoryError failure) {
      return Failures.report(failure, err);
    } finally {
      out.flush();
      err.flush();
    }
  }

  /** Builds only the command asked for, so that a node does not pay for the simulator's classes. */
  private static CommandLine commandLine(String[] args) {
    Map<String, ServiceLoader.Provider<TopLevelCommand>> commands = new TreeMap<>();
    for (ServiceLoader.Provider<TopLevelCommand> each :
        ServiceLoader.load(TopLevelCommand.class).stream().toList()) {
      commands.put(each.type().getAnnotation(Command.class).name(), each);
    }
    if (args.length > 0 && commands.containsKey(args[0])) {
      commands.keySet().removeIf(name -> !name.equals(args[0]));
    }
    CommandLine root = new CommandLine(new Main());
    commands.values().forEach(command -> root.addSubcommand(command.get()));
    return root;
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Main.class.getPackage().getImplementationVersion();
      return new String[] {"ringlet " + Objects.requireNonNullElse(version, "(not packaged)")};
    }
  }
}
