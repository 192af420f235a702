package org.ringlet.node.provision;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.install.Folders;
import org.ringlet.node.text.BadInputException;

/** The files of a node's Debian package, in a folder that goes when this is closed. */
final class UnpackedPackage implements AutoCloseable {
  private static final String JARS = "usr/share/ringlet/lib/node";
  private static final String DOCS = "usr/share/doc";

  private final Path root;
  private final boolean temporary;

  private UnpackedPackage(Path root, boolean temporary) {
    this.root = root;
    this.temporary = temporary;
  }

  /** Takes a package, or a folder into which one has been unpacked. */
  static UnpackedPackage of(Path given) throws IOException {
    if (Files.notExists(given)) {
      throw new BadInputException(given.toString(), 0, "does not exist");
    }
    boolean packed = !Files.isDirectory(given);
    UnpackedPackage unpacked =
        new UnpackedPackage(packed ? Files.createTempDirectory("ringlet") : given, packed);
    try {
      if ((packed && !extract(given, unpacked.root))
          || NodeFolder.list(unpacked.jars(), "*.jar").isEmpty()) {
        throw new BadInputException(given.toString(), 0, "is not a package of Ringlet's node");
      }
      return unpacked;
    } catch (IOException | RuntimeException e) {
      unpacked.close();
      throw e;
    }
  }

  /** dpkg knows every compression that a package may have. */
  private static boolean extract(Path file, Path folder) throws IOException {
    Process dpkg;
    try {
      dpkg =
          new ProcessBuilder(
                  "dpkg-deb", "--extract", file.toAbsolutePath().toString(), folder.toString())
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
    } catch (IOException e) {
      throw new IOException(
          "this needs dpkg-deb; without it, unpack both packages and give their folders", e);
    }
    return dpkg.onExit().join().exitValue() == 0;
  }

  Path jars() {
    return root.resolve(JARS);
  }

  /** The names of the changed files that are neither jars nor documents. */
  List<String> otherChangesSince(UnpackedPackage before) throws IOException {
    List<String> changed = new ArrayList<>();
    try (Stream<Path> files = Files.walk(root)) {
      for (Path file :
          files
              .filter(each -> Files.isRegularFile(each, LinkOption.NOFOLLOW_LINKS))
              .sorted()
              .toList()) {
        Path name = root.relativize(file);
        Path former = before.root.resolve(name);
        if (!name.startsWith(JARS)
            && !name.startsWith(DOCS)
            && (Files.notExists(former) || Files.mismatch(former, file) >= 0)) {
          changed.add(name.toString());
        }
      }
    }
    return changed;
  }

  @Override
  public void close() throws IOException {
    if (temporary) {
      Folders.delete(root);
    }
  }
}
