package org.ringlet.node.copy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.function.Predicate;
import org.ringlet.node.api.Address;

/**
 * The one folder of a node that copies may touch, the largest file that they may move, and who may
 * ask.
 */
public record CopyFolder(Path directory, int maxBytes, Predicate<Address> allowed) {
  public static final int MAX_FILE_BYTES = 1_000_000_000;
  public static final int MAX_NAME_BYTES = 200;

  /** Subfolders must exist. The folder itself may be a symbolic link, but nothing in it. */
  Path resolve(String name) throws IOException {
    if (name.getBytes(UTF_8).length > MAX_NAME_BYTES
        || name.endsWith(PartialFile.SUFFIX)
        || name.chars().anyMatch(c -> c == '\\' || Character.isISOControl(c))) {
      throw new Refusal(Verdict.Cause.BAD_NAME);
    }
    Files.createDirectories(directory);
    Path path = directory.toRealPath();
    for (String part : name.split("/", -1)) {
      if (part.isEmpty() || part.equals(".") || part.equals("..")) {
        throw new Refusal(Verdict.Cause.BAD_NAME);
      }
      if (!Files.isDirectory(path, NOFOLLOW_LINKS)) {
        throw new Refusal(Verdict.Cause.NO_FILE);
      }
      try {
        path = path.resolve(part);
      } catch (InvalidPathException e) {
        throw new Refusal(Verdict.Cause.BAD_NAME);
      }
      if (Files.isSymbolicLink(path)) {
        throw new Refusal(Verdict.Cause.BAD_NAME);
      }
    }
    if (Files.exists(path, NOFOLLOW_LINKS) && !Files.isRegularFile(path, NOFOLLOW_LINKS)) {
      throw new Refusal(Verdict.Cause.BAD_NAME);
    }
    return path;
  }
}
