package org.ringlet.node.copy;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.ringlet.hal.DurableFiles;

/**
 * The bytes received so far, in a hidden file beside their target. What an earlier copy left is
 * taken on trust until the checksum: that suits a log that has grown, and catches a power cut.
 */
final class PartialFile implements Closeable {
  /** Its number is the version of the format, which is the file's first bytes and nothing else. */
  static final String SUFFIX = ".ringlet-part1";

  /** A copy must leave room for the outbox. */
  private static final long SPARE_BYTES = 4 << 20;

  final Wire.Content content;
  private final Path target;
  private final Path path;
  private final FileChannel file;
  private int length;
  private boolean inherited;

  PartialFile(Path target, Wire.Content content) throws IOException {
    this.target = target;
    this.content = content;
    path = target.resolveSibling("." + target.getFileName() + SUFFIX);
    if (!Files.isRegularFile(path, NOFOLLOW_LINKS) || Files.size(path) > content.bytes()) {
      Files.deleteIfExists(path);
    } else {
      length = (int) Files.size(path);
    }
    inherited = length > 0;
    if (target.resolveSibling(".").toFile().getUsableSpace()
        < content.bytes() - length + SPARE_BYTES) {
      throw new Refusal(Verdict.Cause.NO_ROOM);
    }
    file =
        FileChannel.open(
            path,
            StandardOpenOption.CREATE,
            StandardOpenOption.READ,
            StandardOpenOption.WRITE,
            NOFOLLOW_LINKS);
  }

  int length() {
    return length;
  }

  void append(byte[] bytes) throws IOException {
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    while (buffer.hasRemaining()) {
      length += file.write(buffer, length);
    }
  }

  /** Replaces the target in one step. False if it has to start again from nothing. */
  boolean finish() throws IOException {
    if (SourceFile.contentOf(file, length).equals(content)) {
      DurableFiles.moveIntoPlace(path, target);
      return true;
    }
    if (!inherited) {
      Files.delete(path);
      throw new Refusal(Verdict.Cause.CHECKSUM);
    }
    inherited = false;
    length = 0;
    file.truncate(0);
    return false;
  }

  @Override
  public void close() throws IOException {
    file.close();
    if (length == 0) {
      Files.deleteIfExists(path);
    }
  }
}
