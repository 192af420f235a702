package org.ringlet.node.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Optional;
import java.util.zip.CRC32;

/**
 * A TOML file that a command writes and its user may then edit. Its last line is a comment with a
 * checksum, by which the same command later knows that replacing it loses nobody's work.
 */
public final class EditableFile {
  private EditableFile() {}

  /**
   * Writes the text, and first keeps under a numbered name any file in its place that is not this
   * command's own and unedited.
   *
   * @param command such as {@code sim plan}
   * @return what to tell the user, if a file was kept
   */
  public static Optional<String> write(Path file, String text, String command) {
    try {
      Optional<Path> kept =
          isWorthKeeping(file, command) ? Optional.of(keep(file)) : Optional.empty();
      Files.writeString(file, withChecksum(text.endsWith("\n") ? text : text + "\n", command));
      return kept.map(
          copy ->
              "%s was edited, or was not written by %s; it is kept as %s"
                  .formatted(file, command, copy));
    } catch (IOException failure) {
      throw new BadInputException(
          file.toString(), 0, "cannot be written: " + TextFile.reason(failure));
    }
  }

  private static String withChecksum(String text, String command) {
    CRC32 checksum = new CRC32();
    checksum.update(text.getBytes(UTF_8));
    return text
        + "# Checksum %08x tells %s whether this file was edited.\n"
            .formatted(checksum.getValue(), command);
  }

  private static boolean isWorthKeeping(Path file, String command) throws IOException {
    // Pipes and devices, such as /dev/stdout, hold nothing that could be lost.
    if (!Files.isRegularFile(file) || Files.size(file) == 0) {
      return false;
    }
    if (Files.size(file) > TomlSection.MAX_BYTES) {
      return true;
    }
    String old = new String(Files.readAllBytes(file), UTF_8);
    int lastLine = old.lastIndexOf('\n', old.length() - 2) + 1;
    return !old.equals(withChecksum(old.substring(0, lastLine), command));
  }

  /** By a copy, so that a link to the file, and its permissions, stay as they are. */
  private static Path keep(Path file) throws IOException {
    if (!Files.isWritable(file)) {
      throw new AccessDeniedException(file.toString());
    }
    String name = String.valueOf(file.getFileName());
    // The ending stays last, since it tells the other commands what kind of file this is.
    int ending = name.lastIndexOf('.') > 0 ? name.lastIndexOf('.') : name.length();
    for (int number = 1; ; number++) {
      Path copy =
          file.resolveSibling(name.substring(0, ending) + "." + number + name.substring(ending));
      if (!Files.exists(copy, LinkOption.NOFOLLOW_LINKS)) {
        return Files.copy(file, copy, StandardCopyOption.COPY_ATTRIBUTES);
      }
    }
  }
}
