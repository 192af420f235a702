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
import org.ringlet.node.text.EditableFile;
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
  static void save(CommandSpec command, Path file, String text, Path source) throws IOException {
    requireSavable(file, source);
    warn(command, EditableFile.write(file, text, "sim " + command.name()).stream().toList());
  }

  /** For a command to call before its work, so that a mistyped folder wastes none. */
  static void requireSavable(Path file, Path source) throws IOException {
    Path folder = file.toAbsolutePath().resolveSibling("");
    if (!Files.exists(file) && !(Files.isDirectory(folder) && Files.isWritable(folder))) {
      throw new BadInputException(
          file.toString(), 0, "cannot be written: its folder is missing or read-only");
    }
    if (Files.exists(file) && Files.exists(source) && Files.isSameFile(file, source)) {
      throw new BadInputException(file.toString(), 0, "is the input; give another --out");
    }
  }
}
