package org.ringlet.node.install;

import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Makes one jar from another, entry by entry. An entry that has changed is deflated with its former
 * self as the dictionary, so little more than the change is left. Jars count as equal if their
 * entries are, whatever their dates and order.
 */
final class JarDelta {
  private static final int MAX_ENTRY_BYTES = 8 << 20;

  /** What stands for an entry's length if it has gone. */
  private static final int REMOVED = 0;

  private JarDelta() {}

  /** Each file's checksum and size, from the jar's directory alone. Null has none. */
  static Map<String, List<Long>> entries(@Nullable ZipFile jar) {
    Map<String, List<Long>> entries = new TreeMap<>();
    if (jar != null) {
      jar.stream()
          .forEach(entry -> entries.put(entry.getName(), List.of(entry.getCrc(), entry.getSize())));
    }
    return entries;
  }

  private static byte[] read(@Nullable ZipFile jar, String name) throws IOException {
    ZipEntry entry = jar == null ? null : jar.getEntry(name);
    if (jar == null || entry == null) {
      return new byte[0];
    }
    if (entry.getSize() > MAX_ENTRY_BYTES) {
      throw new IOException(name + " is too large to go over the mesh");
    }
    try (InputStream in = jar.getInputStream(entry)) {
      return in.readNBytes(MAX_ENTRY_BYTES);
    }
  }

  static void write(@Nullable ZipFile from, ZipFile to, WireWriter out) throws IOException {
    Map<String, List<Long>> before = entries(from);
    Map<String, List<Long>> after = entries(to);
    List<String> changed =
        Stream.concat(before.keySet().stream(), after.keySet().stream())
            .distinct()
            .filter(name -> !Objects.equals(before.get(name), after.get(name)))
            .toList();
    out.varint(changed.size());
    for (String name : changed) {
      writeText(out, name);
      if (after.containsKey(name)) {
        byte[] content = read(to, name);
        byte[] packed = deflate(content, read(from, name));
        out.varint(content.length + 1L).varint(packed.length).bytes(packed);
      } else {
        out.varint(REMOVED);
      }
    }
  }

  static void apply(@Nullable ZipFile from, WireReader in, Path target) throws IOException {
    Set<String> unchanged = new LinkedHashSet<>(entries(from).keySet());
    try (ZipOutputStream out =
        new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(target)))) {
      for (int left = in.varint(); left > 0; left--) {
        String name = readText(in);
        int length = in.varint();
        unchanged.remove(name);
        if (length != REMOVED) {
          WireReader.require(length - 1 <= MAX_ENTRY_BYTES, "too large");
          out.putNextEntry(new ZipEntry(name));
          out.write(inflate(in.bytes(in.varint()), length - 1, read(from, name)));
        }
      }
      for (String name : unchanged) {
        out.putNextEntry(new ZipEntry(name));
        try (InputStream same = Objects.requireNonNull(from).getInputStream(from.getEntry(name))) {
          same.transferTo(out);
        }
      }
    }
  }

  static void writeText(WireWriter out, String text) {
    byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    out.varint(bytes.length).bytes(bytes);
  }

  static String readText(WireReader in) {
    return new String(in.bytes(in.varint()), StandardCharsets.UTF_8);
  }

  private static byte[] deflate(byte[] content, byte[] dictionary) throws IOException {
    Deflater deflater = new Deflater(Deflater.BEST_COMPRESSION, true);
    deflater.setDictionary(dictionary);
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new DeflaterOutputStream(packed, deflater)) {
      out.write(content);
    } finally {
      deflater.end();
    }
    return packed.toByteArray();
  }

  private static byte[] inflate(byte[] packed, int length, byte[] dictionary) throws IOException {
    Inflater inflater = new Inflater(true);
    inflater.setDictionary(dictionary);
    try (InputStream in = new InflaterInputStream(new ByteArrayInputStream(packed), inflater)) {
      return in.readNBytes(length);
    } finally {
      inflater.end();
    }
  }
}
