package org.ringlet.sim.cli;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TextFile;
import picocli.CommandLine.Model.CommandSpec;

/** What the simulator's commands print and save alike. */
final class Output {
  static final ObjectWriter JSON =
      new ObjectMapper()
          .setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
          .writerWithDefaultPrettyPrinter();

  private Output() {}

  static void warn(CommandSpec command, List<String> warnings) {
    PrintWriter err = command.commandLine().getErr();
    warnings.forEach(warning -> err.println("warning: " + warning));
    err.flush();
  }

  static void printJson(CommandSpec command, Object result) throws JsonProcessingException {
    command.commandLine().getOut().println(JSON.writeValueAsString(result));
  }

  /** Never over the file that the result was made from. */
  static void save(Path file, String text, Path source) {
    try {
      requireOther(file, source);
      Files.writeString(file, text);
    } catch (IOException failure) {
      throw new BadInputException(
          file.toString(), 0, "cannot be written: " + TextFile.reason(failure));
    }
  }

  static void requireOther(Path file, Path source) throws IOException {
    if (Files.exists(file) && Files.exists(source) && Files.isSameFile(file, source)) {
      throw new BadInputException(file.toString(), 0, "is the input; give another --out");
    }
  }
}
