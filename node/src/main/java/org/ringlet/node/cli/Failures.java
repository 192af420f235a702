package org.ringlet.node.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.FileSystemException;
import java.nio.file.InvalidPathException;
import java.util.ArrayList;
import java.util.List;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns whatever stopped a command into a line for its user and an exit status. */
final class Failures {
  private Failures() {}

  static int usage(ParameterException wrong, PrintWriter err) {
    CommandLine command = wrong.getCommandLine();
    if (wrong instanceof UnmatchedArgumentException unknown && !unknown.getUnmatched().isEmpty()) {
      err.println("ringlet: " + unmatched(command, unknown.getUnmatched().get(0)));
    } else if (!command.getSubcommands().isEmpty()) {
      err.println("ringlet: " + wrong.getMessage());
      command.usage(err);
      return ExitCode.USAGE;
    } else {
      err.println("ringlet: " + wrong.getMessage());
    }
    err.println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    return ExitCode.USAGE;
  }

  private static String unmatched(CommandLine command, String word) {
    if (word.startsWith("-")) {
      List<String> options = new ArrayList<>();
      command.getCommandSpec().options().forEach(option -> options.add(option.longestName()));
      return Spelling.unknown("option", word.split("=", 2)[0], options);
    }
    return command.getSubcommands().isEmpty()
        ? "unexpected argument " + Spelling.quote(word)
        : Spelling.unknown("command", word, command.getSubcommands().keySet());
  }

  static int report(Throwable failure, PrintWriter err) {
    err.println("ringlet: " + describe(failure).replace('\n', ' '));
    if (System.getenv("RINGLET_DEBUG") != null) {
      failure.printStackTrace(err);
    }
    return failure instanceof BadInputException ? ExitCode.USAGE : ExitCode.SOFTWARE;
  }

  private static String describe(Throwable failure) {
    if (failure instanceof UncheckedIOException && failure.getCause() != null) {
      return describe(failure.getCause());
    }
    if (failure instanceof FileSystemException file) {
      return file.getFile() + ": " + TextFile.reason(file);
    }
    if (failure instanceof InvalidPathException path
        && !"UTF-8".equals(System.getProperty("native.encoding"))) {
      return Spelling.quote(path.getInput())
          + " cannot be a file's name in this locale; put LC_ALL=C.UTF-8 before the command";
    }
    if (failure instanceof OutOfMemoryError) {
      return "out of memory; allow more with, for example, RINGLET_JAVA_OPTS=-Xmx4g";
    }
    String message = failure.getMessage();
    if (message != null
        && (failure instanceof BadInputException || failure instanceof IOException)) {
      return message;
    }
    return "internal error: " + failure + " (RINGLET_DEBUG=1 shows where)";
  }
}
