package org.ringlet.hal.builtin;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Reads the kernel's one-value files. */
final class Sysfs {
  static final Path ROOT = Path.of("/sys");

  private Sysfs() {}

  static String text(Path file) throws IOException {
    try {
      return Files.readString(file, StandardCharsets.ISO_8859_1).strip();
    } catch (NoSuchFileException e) {
      throw new IOException("there is no " + file, e);
    } catch (IOException e) {
      throw new IOException("cannot read " + file + " (" + e + ")", e);
    }
  }

  static double number(Path file) throws IOException {
    String text = text(file);
    if (!text.matches("-?\\d{1,20}(\\.\\d{1,20})?")) {
      throw new IOException(file + " holds no number");
    }
    return Double.parseDouble(text);
  }

  /** In order of name; none if the directory is missing, as it is until a driver is loaded. */
  static List<Path> list(Path directory, String glob) throws IOException {
    List<Path> entries = new ArrayList<>();
    if (Files.isDirectory(directory)) {
      try (DirectoryStream<Path> stream = Files.newDirectoryStream(directory, glob)) {
        stream.forEach(entries::add);
      }
    }
    Collections.sort(entries);
    return entries;
  }
}
