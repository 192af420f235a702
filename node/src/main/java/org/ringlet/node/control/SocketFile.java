package org.ringlet.node.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;

/** The socket lies in the state directory, which only its owner can enter. */
final class SocketFile {
  private static final String NAME = "control.sock";
  private static final int MAX_PATH_BYTES = 100;

  @FunctionalInterface
  interface Use<T> {
    T at(UnixDomainSocketAddress address) throws IOException;
  }

  private SocketFile() {}

  static Path in(Path stateDirectory) {
    return stateDirectory.toAbsolutePath().resolve(NAME);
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
      Files.createSymbolicLink(link, stateDirectory.toAbsolutePath());
      return use.at(UnixDomainSocketAddress.of(link.resolve(NAME)));
    } finally {
      Files.deleteIfExists(link);
      Files.delete(near);
    }
  }
}
