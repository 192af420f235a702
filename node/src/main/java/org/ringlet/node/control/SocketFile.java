package org.ringlet.node.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import org.ringlet.node.config.NodeFolder;

/**
 * The socket lies in the state directory or the service's own, which only the node's user can
 * enter.
 */
final class SocketFile {
  private static final String NAME = "control.sock";
  private static final int MAX_PATH_BYTES = 100;

  /** systemd keeps it in memory, so the socket can be made even if the card is read-only. */
  private static final Path SERVICE_FOLDER = Path.of("/run/ringlet");

  @FunctionalInterface
  interface Use<T> {
    T at(UnixDomainSocketAddress address) throws IOException;
  }

  private SocketFile() {}

  static Path in(Path stateDirectory) {
    return folderFor(stateDirectory).resolve(NAME);
  }

  private static Path folderFor(Path stateDirectory) {
    boolean inService =
        stateDirectory.equals(NodeFolder.INSTALLED_STATE) && Files.isDirectory(SERVICE_FOLDER);
    return inService ? SERVICE_FOLDER : stateDirectory.toAbsolutePath();
  }

  /** The kernel takes only short paths, so a long one is reached through a passing link. */
  static <T> T use(Path stateDirectory, Use<T> use) throws IOException {
    Path socket = in(stateDirectory);
    if (socket.toString().getBytes(UTF_8).length <= MAX_PATH_BYTES) {
      return use.at(UnixDomainSocketAddress.of(socket));
    }
    Path near = Files.createTempDirectory("ringlet");
    Path link = near.resolve("s");
    try {
      Files.createSymbolicLink(link, folderFor(stateDirectory));
      return use.at(UnixDomainSocketAddress.of(link.resolve(NAME)));
    } finally {
      Files.deleteIfExists(link);
      Files.delete(near);
    }
  }
}
