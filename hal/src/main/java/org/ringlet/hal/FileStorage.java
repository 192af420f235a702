package org.ringlet.hal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.regex.Pattern;

/** Storage in a directory that only its owner can read. One thread at a time uses each name. */
public final class FileStorage implements Storage {
  private static final Pattern NAME = Pattern.compile("[a-z0-9-]{1,64}");
  private static final Set<PosixFilePermission> OWNER_ONLY =
      PosixFilePermissions.fromString("rwx------");
  private static final FileAttribute<?> OWNER_ONLY_FILE =
      PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"));

  private final Path directory;

  private FileStorage(Path directory) {
    this.directory = directory;
  }

  /** Touches nothing, so it also serves a card that can only be read. */
  public static FileStorage at(Path directory) {
    return new FileStorage(directory.toAbsolutePath());
  }

  /** Creates the directory if need be, and takes away everyone else's access to it. */
  public static FileStorage open(Path directory) throws IOException {
    Path absolute = directory.toAbsolutePath();
    try {
      create(absolute);
      Files.setPosixFilePermissions(absolute, OWNER_ONLY);
    } catch (IOException e) {
      throw new IOException(
          "cannot keep state in "
              + directory
              + ": it must be a directory that this user owns or can create",
          e);
    }
    return new FileStorage(absolute);
  }

  @Override
  public byte[] read(String name) throws IOException {
    try {
      return Files.readAllBytes(file(name));
    } catch (NoSuchFileException e) {
      return new byte[0];
    }
  }

  @Override
  public void append(String name, byte[] bytes) throws IOException {
    Path file = file(name);
    if (Files.exists(file)) {
      try (FileChannel channel = openForWriting(file, StandardOpenOption.APPEND)) {
        writeAll(channel, bytes);
        channel.force(true);
      }
    } else {
      replace(name, bytes);
    }
  }

  @Override
  public void replace(String name, byte[] bytes) throws IOException {
    Path file = file(name);
    // No name has a dot, so a draft left by power loss is never read, only overwritten.
    Path draft = directory.resolve(name + ".new");
    try {
      try (FileChannel channel = openForWriting(draft, StandardOpenOption.TRUNCATE_EXISTING)) {
        writeAll(channel, bytes);
      }
      DurableFiles.moveIntoPlace(draft, file);
    } catch (IOException e) {
      // Half a draft would keep the room that a full card needs.
      var unused = draft.toFile().delete();
      throw e;
    }
  }

  private Path file(String name) {
    if (!NAME.matcher(name).matches()) {
      throw new IllegalArgumentException("\"" + name + "\" is no name for a stored file");
    }
    return directory.resolve(name);
  }

  private static FileChannel openForWriting(Path file, OpenOption mode) throws IOException {
    Set<OpenOption> options = Set.of(StandardOpenOption.CREATE, StandardOpenOption.WRITE, mode);
    return FileChannel.open(file, options, OWNER_ONLY_FILE);
  }

  private static void writeAll(FileChannel channel, byte[] bytes) throws IOException {
    ByteBuffer rest = ByteBuffer.wrap(bytes);
    while (rest.hasRemaining()) {
      channel.write(rest);
    }
  }

  private static void create(Path directory) throws IOException {
    Path parent = directory.getParent();
    if (parent != null && !Files.isDirectory(directory)) {
      create(parent);
      Files.createDirectories(directory);
      DurableFiles.sync(parent);
    }
  }
}
