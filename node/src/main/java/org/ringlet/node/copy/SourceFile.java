package org.ringlet.node.copy;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.util.HexFormat;
import org.ringlet.node.core.crypto.Sha256;

/** A file as long as it was when it was opened, so that a log may grow or rotate meanwhile. */
final class SourceFile implements Closeable {
  private static final int BLOCK_BYTES = 1 << 16;

  final Wire.Content content;
  private final FileChannel file;

  SourceFile(Path path, int maxBytes) throws IOException {
    if (!Files.isRegularFile(path, NOFOLLOW_LINKS)) {
      throw new Refusal(Verdict.Cause.NO_FILE);
    }
    file = FileChannel.open(path, StandardOpenOption.READ, NOFOLLOW_LINKS);
    try {
      long bytes = file.size();
      if (bytes > maxBytes) {
        throw new Refusal(Verdict.Cause.TOO_LARGE, maxBytes);
      }
      content = contentOf(file, (int) bytes);
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  static boolean holds(Path path, Wire.Content content) throws IOException {
    if (!Files.exists(path) || Files.size(path) != content.bytes()) {
      return false;
    }
    try (SourceFile present = new SourceFile(path, content.bytes())) {
      return present.content.equals(content);
    }
  }

  static Wire.Content contentOf(FileChannel file, int bytes) throws IOException {
    MessageDigest digest = Sha256.begin();
    for (int at = 0; at < bytes; at += BLOCK_BYTES) {
      digest.update(read(file, at, Math.min(BLOCK_BYTES, bytes - at)));
    }
    return new Wire.Content(bytes, HexFormat.of().formatHex(digest.digest()));
  }

  byte[] read(int offset, int count) throws IOException {
    return read(file, offset, count);
  }

  private static byte[] read(FileChannel file, long offset, int count) throws IOException {
    byte[] bytes = new byte[count];
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    while (buffer.hasRemaining()) {
      if (file.read(buffer, offset + buffer.position()) < 0) {
        throw new Refusal(Verdict.Cause.CHECKSUM);
      }
    }
    return bytes;
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
