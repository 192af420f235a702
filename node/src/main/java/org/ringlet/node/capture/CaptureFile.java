package org.ringlet.node.capture;

import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.text.BadInputException;

/** A capture being written; see docs/captures.md. */
public final class CaptureFile implements Closeable {
  private static final int LINKS_PER_INTERFACE = 1024;

  private final OutputStream out;
  private final @Nullable Decrypter decrypter;
  private long bytes;

  /**
   * Replaces the file.
   *
   * @param keys with which to decrypt, in which case only its owner can read the file; or none
   */
  public CaptureFile(Path file, List<String> interfaces, List<NetworkKey> keys) throws IOException {
    this(file, interfaces, keys, false);
  }

  /** If it goes on, it adds a section to the file, which pcapng allows to have other interfaces. */
  CaptureFile(Path file, List<String> interfaces, List<NetworkKey> keys, boolean goesOn)
      throws IOException {
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw new BadInputException("a capture goes into an ordinary file, and " + file + " is none");
    }
    if (!goesOn) {
      // A new file, since somebody may hold the old one open.
      Files.deleteIfExists(file);
    }
    if (Files.exists(file)) {
      bytes = Files.size(file);
    } else if (!keys.isEmpty()
        && file.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      Files.createFile(
          file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    }
    out =
        new BufferedOutputStream(
            Files.newOutputStream(file, StandardOpenOption.CREATE, StandardOpenOption.APPEND));
    decrypter =
        keys.isEmpty() ? null : new Decrypter(keys, LINKS_PER_INTERFACE * interfaces.size());
    out.write(Pcapng.header(interfaces));
  }

  /** A frame that cannot be opened is written as it was on the air. */
  public void write(int onInterface, long timeUs, boolean sent, byte[] frame) throws IOException {
    byte[] body = decrypter == null ? null : decrypter.open(frame);
    byte[] shown = frame;
    if (body != null) {
      shown = frame.clone();
      System.arraycopy(body, 0, shown, frame.length - Ccm.TAG_BYTES - body.length, body.length);
    }
    byte[] packet = Pcapng.packet(onInterface, timeUs, sent, body != null, shown);
    out.write(packet);
    bytes += packet.length;
  }

  long bytes() {
    return bytes;
  }

  void flush() throws IOException {
    out.flush();
  }

  @Override
  public void close() throws IOException {
    out.close();
  }
}
