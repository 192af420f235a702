package org.ringlet.node.provision;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.ringlet.node.config.Names.Member;
import org.ringlet.node.config.NodeFolder;

/**
 * A note of the folders that provisioning is writing. If the run is interrupted, it tells the next
 * one which folders were never announced, and may be written again.
 */
final class UnfinishedRun {
  private static final String FILE = ".unfinished";

  private final Path directory;
  private final List<String> leftOver;

  /** A node that the network lists was finished, whatever the note says. */
  UnfinishedRun(Path directory, List<Member> listed) throws IOException {
    this.directory = directory;
    Path note = directory.resolve(FILE);
    leftOver =
        (Files.exists(note) ? Files.readAllLines(note) : List.<String>of())
            .stream()
                .map(Network::checked)
                .filter(name -> listed.stream().noneMatch(node -> node.name().equals(name)))
                .toList();
  }

  boolean leftAny() {
    return !leftOver.isEmpty();
  }

  boolean left(String node) {
    return leftOver.contains(node);
  }

  /** Removes what the last run left, since it has addresses that the network will not list. */
  void begin(List<Member> added) throws IOException {
    for (String node : leftOver) {
      remove(directory.resolve(node));
    }
    PrivateFiles.writePlain(
        directory.resolve(FILE), String.join("\n", added.stream().map(Member::name).toList()));
  }

  void finish() throws IOException {
    Files.delete(directory.resolve(FILE));
  }

  /** Files that the user has put there stay. */
  private static void remove(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      return;
    }
    for (String file :
        List.of(NodeFolder.CONFIG, NodeFolder.KEYS, NodeFolder.IDENTITY, Network.NAMES)) {
      Files.deleteIfExists(folder.resolve(file));
    }
    try (Stream<Path> others = Files.list(folder)) {
      if (others.findAny().isEmpty()) {
        Files.delete(folder);
      }
    }
  }
}
