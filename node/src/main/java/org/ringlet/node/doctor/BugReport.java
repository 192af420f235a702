package org.ringlet.node.doctor;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.function.Supplier;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.control.ControlClient;
import org.ringlet.node.control.Request;
import org.ringlet.node.text.BadInputException;

/**
 * One file to attach to a bug. It holds only what commands print anyway, and never a copy of the
 * configuration or the log, where a secret could stand in a place that no filter expects.
 */
final class BugReport {
  private BugReport() {}

  static void write(Path file, String version, List<Finding> findings, Supplier<NodeFolder> folder)
      throws IOException {
    StringWriter text = new StringWriter();
    PrintWriter out = new PrintWriter(text);
    out.println(version + ", " + Instant.now().truncatedTo(ChronoUnit.SECONDS));
    out.println(System.getProperty("os.name") + " " + System.getProperty("os.version"));
    out.println("\n# doctor");
    findings.forEach(finding -> out.println(finding.line()));
    ask("status", Request.Verb.STATUS, folder, out);
    ask("neighbours", Request.Verb.NEIGHBOURS, folder, out);
    try {
      Files.writeString(file, text.toString(), StandardOpenOption.CREATE_NEW);
    } catch (FileAlreadyExistsException e) {
      throw new BadInputException(file + " exists already; choose another name");
    }
  }

  private static void ask(
      String title, Request.Verb verb, Supplier<NodeFolder> folder, PrintWriter out) {
    out.println("\n# " + title);
    try {
      Path state = folder.get().stateDirectory();
      ControlClient.ask(state, Request.of(verb, false), ControlClient.Attachment.NONE, out, out);
    } catch (IOException | BadInputException e) {
      out.println(e.getMessage());
    }
  }
}
