package org.ringlet.node.install;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.core.change.ChangeFile;
import org.ringlet.node.core.crypto.Sha256;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.node.text.BadInputException;

/** The difference between two folders of a node's jars. */
public final class SoftwareOrder {
  /** In each slot, for the launcher's {@code sha256sum --check}. */
  private static final String SUMS = "sums";

  private static final Pattern JAR = Pattern.compile("[\\w+-][\\w.+-]*\\.jar");

  /** The fingerprints of the jars before and after, and the size of those after. */
  record Label(int bytes, long from, long to) {
    static Label read(byte[] label) {
      WireReader in = new WireReader(label);
      return new Label(in.varint(), in.i64(), in.i64());
    }

    byte[] toBytes() {
      return new WireWriter().varint(bytes).i64(from).i64(to).toBytes();
    }
  }

  private SoftwareOrder() {}

  private static List<String> jars(Path folder) throws IOException {
    return NodeFolder.list(folder, "*.jar").stream()
        .map(jar -> String.valueOf(jar.getFileName()))
        .toList();
  }

  private static @Nullable ZipFile open(Path folder, String jar) throws IOException {
    return jar.isEmpty() ? null : new ZipFile(folder.resolve(jar).toFile());
  }

  /**
   * Tells versions apart. It reads only the jars' directories, and is no guard against a forger.
   */
  static long fingerprint(Path folder) throws IOException {
    MessageDigest digest = Sha256.begin();
    for (String name : jars(folder)) {
      try (ZipFile jar = open(folder, name)) {
        digest.update((name + JarDelta.entries(jar)).getBytes(StandardCharsets.UTF_8));
      }
    }
    return new WireReader(digest.digest()).i64();
  }

  /** On the owner's computer. With no targets, it is for every node but the gateways. */
  public static ChangeFile.Content pack(Path from, Path to, List<Integer> targets)
      throws IOException {
    List<String> before = jars(from);
    List<String> after = jars(to);
    WireWriter out = new WireWriter().varint(after.size());
    long bytes = 0;
    for (String name : after) {
      String source =
          before.contains(name)
              ? name
              : before.stream()
                  .filter(each -> library(each).equals(library(name)))
                  .findFirst()
                  .orElse("");
      JarDelta.writeText(out, name);
      JarDelta.writeText(out, source);
      try (ZipFile old = open(from, source);
          ZipFile next = new ZipFile(to.resolve(name).toFile())) {
        JarDelta.write(old, next, out);
      }
      bytes += Files.size(to.resolve(name));
    }
    Label label = new Label(Math.toIntExact(bytes), fingerprint(from), fingerprint(to));
    if (label.from == label.to) {
      throw new BadInputException("the two packages hold the same program");
    }
    return new ChangeFile.Content(out.toBytes(), label.toBytes(), targets);
  }

  /** A jar's name without its version. */
  private static String library(String jar) {
    return jar.replaceFirst("-\\d.*", "");
  }

  /** Fills a slot from the jars that are running. */
  static void unpack(Path running, byte[] label, byte[] content, Path slot) throws IOException {
    WireReader in = new WireReader(content);
    StringBuilder sums = new StringBuilder();
    for (int left = in.varint(); left > 0; left--) {
      String name = JarDelta.readText(in);
      String source = JarDelta.readText(in);
      WireReader.require(
          JAR.matcher(name).matches() && (source.isEmpty() || JAR.matcher(source).matches()),
          "not a jar's name");
      try (ZipFile old = open(running, source)) {
        JarDelta.apply(old, in, slot.resolve(name));
      }
      MessageDigest digest = Sha256.begin();
      try (OutputStream sink = new DigestOutputStream(OutputStream.nullOutputStream(), digest)) {
        Files.copy(slot.resolve(name), sink);
      }
      sums.append(HexFormat.of().formatHex(digest.digest()) + "  " + name + "\n");
    }
    if (fingerprint(slot) != Label.read(label).to) {
      throw new IOException("the result is not the new version; the installed one may be damaged");
    }
    Files.writeString(slot.resolve(SUMS), sums);
  }
}
