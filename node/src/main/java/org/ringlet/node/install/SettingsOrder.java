package org.ringlet.node.install;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.core.change.ChangeFile;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.Derive;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.node.text.BadInputException;
import org.tinylog.Logger;

/**
 * A node's folder on its way over the mesh: a zip file, sealed for that node. Keys and state are no
 * part of it. Its label is a salt, and the size of the files.
 */
public final class SettingsOrder {
  /** Nothing that a name can say leads out of the slot. */
  private static final Pattern NAME =
      Pattern.compile("node\\.toml|names[^/\\\\]*\\.toml|plugins/[^/\\\\]+\\.jar");

  private static final int MAX_UNPACKED_BYTES = 16 << 20;

  /** CCM as it is used here seals under 64 KiB at a time. */
  private static final int BLOCK_BYTES = 32 * 1024;

  private static final byte[] BLOCK_HEADER = {0};
  private static final int SALT_BYTES = 16;

  private SettingsOrder() {}

  /** On the owner's computer. */
  public static ChangeFile.Content pack(
      Path folder, int address, byte[] seed, RandomGenerator entropy) throws IOException {
    List<Path> files = new ArrayList<>(List.of(folder.resolve(NodeFolder.CONFIG)));
    files.addAll(namesAndPlugins(folder));
    requireJars(folder);
    long size = 0;
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(packed)) {
      for (Path file : files) {
        size += Files.size(file);
        if (size > MAX_UNPACKED_BYTES) {
          throw new BadInputException(file.toString(), 0, "is too large to go over the mesh");
        }
        zip.putNextEntry(new ZipEntry(folder.relativize(file).toString().replace('\\', '/')));
        Files.copy(file, zip);
      }
    }
    byte[] salt = new byte[SALT_BYTES];
    entropy.nextBytes(salt);
    byte[] label = new WireWriter().varint(size).bytes(salt).toBytes();
    return new ChangeFile.Content(
        seal(new Ccm(Derive.wrapKey(seed, label)), packed.toByteArray()), label, List.of(address));
  }

  private static List<Path> namesAndPlugins(Path folder) throws IOException {
    List<Path> files = new ArrayList<>(NodeFolder.list(folder, "names*.toml"));
    files.addAll(NodeFolder.list(folder.resolve("plugins"), "*.jar"));
    return files;
  }

  /** Java would pass over a damaged plug-in without a word. */
  private static void requireJars(Path folder) throws IOException {
    for (Path jar : NodeFolder.list(folder.resolve("plugins"), "*.jar")) {
      try {
        new ZipFile(jar.toFile()).close();
      } catch (ZipException e) {
        throw new BadInputException(jar.toString(), 0, "is not a jar file, or is cut short");
      }
    }
  }

  private static byte[] seal(Ccm cipher, byte[] plain) {
    WireWriter out = new WireWriter();
    WireReader in = new WireReader(plain);
    for (int block = 0; in.remaining() > 0; block++) {
      out.bytes(
          cipher.seal(
              Ccm.nonce(0, block), BLOCK_HEADER, in.bytes(Math.min(BLOCK_BYTES, in.remaining()))));
    }
    return out.toBytes();
  }

  private static byte[] open(Ccm cipher, byte[] sealed) throws IOException {
    WireWriter out = new WireWriter();
    WireReader in = new WireReader(sealed);
    for (int block = 0; in.remaining() > 0; block++) {
      byte[] frame =
          in.bytes(Math.min(BLOCK_HEADER.length + BLOCK_BYTES + Ccm.TAG_BYTES, in.remaining()));
      WireReader plain = cipher.read(Ccm.nonce(0, block), frame, BLOCK_HEADER.length);
      if (plain == null) {
        throw new IOException("it is sealed for another identity");
      }
      out.bytes(plain.rest());
    }
    return out.toBytes();
  }

  /** Fills a slot, and throws unless the node that is running could start from it. */
  static NodeSettings unpack(NodeSettings running, byte[] label, byte[] content, Path slot)
      throws IOException {
    Files.createDirectories(slot.resolve("plugins"));
    if (Retuning.isLabel(label)) {
      Path inForce = running.folder().contents();
      for (Path file : namesAndPlugins(inForce)) {
        Files.copy(file, slot.resolve(inForce.relativize(file)));
      }
      Files.writeString(slot.resolve(NodeFolder.CONFIG), Retuning.read(label).applyTo(running));
    } else {
      unzip(running, label, content, slot);
    }
    Path home = running.folder().directory();
    NodeSettings next = NodeSettings.read(new NodeFolder(slot.resolve(NodeFolder.CONFIG), home));
    next.names();
    if (!fixed(next).equals(fixed(running))) {
      throw new IOException(
          "an order cannot change network, name, address, gateway, keys or state");
    }
    return next;
  }

  /** Such a node would lose its neighbours, unless they change at the same time. */
  static boolean leavesAChannel(NodeSettings running, NodeSettings next) {
    return running.radios().stream()
        .anyMatch(radio -> next.radios().stream().noneMatch(radio::sharesChannelWith));
  }

  private static void unzip(NodeSettings running, byte[] label, byte[] content, Path slot)
      throws IOException {
    byte[] plain =
        open(new Ccm(Derive.wrapKey(running.identity().orElseThrow().seed(), label)), content);
    int roomBytes = Math.min(MAX_UNPACKED_BYTES, new WireReader(label).varint());
    try (ZipInputStream zip = new ZipInputStream(new ByteArrayInputStream(plain))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        byte[] bytes = zip.readNBytes(roomBytes + 1);
        roomBytes -= bytes.length;
        if (roomBytes < 0 || !NAME.matcher(entry.getName()).matches()) {
          throw new IOException("it holds more than settings");
        }
        Files.write(slot.resolve(entry.getName()), bytes);
      }
    }
  }

  private static List<Object> fixed(NodeSettings node) {
    return List.of(
        node.network(),
        node.name(),
        node.address(),
        node.gateway(),
        node.folder().keyFile(node.toml()),
        node.stateDirectory());
  }

  /** Of the files that the owner has put on the board. Newer ones go before any order. */
  static String fingerprint(NodeFolder board) throws IOException {
    byte[] files =
        new WireWriter()
            .varint(OrderNumbers.last(board.directory(), ChangeKind.SETTINGS))
            .bytes(Files.readAllBytes(board.configFile()))
            .toBytes();
    return Long.toHexString(Derive.fingerprint(files));
  }

  /** The board's folder, with the settings of the last order that it has kept. */
  public static NodeFolder inForce(NodeFolder board) throws IOException {
    Slots slots = slotsOf(board);
    return with(board, slots.slot(slots.kept()));
  }

  /**
   * An edit to a file that is older than the last order undoes that order, which few would expect.
   */
  public static void warnIfSetAside(NodeFolder board) throws IOException {
    Slots slots = slotsOf(board);
    Path ordered = slots.slot(slots.kept()).resolve(NodeFolder.CONFIG);
    if (slots.kept() > OrderNumbers.last(board.directory(), ChangeKind.SETTINGS)
        && inForce(board).equals(board)
        && Files.exists(ordered)
        && Files.mismatch(ordered, board.configFile()) >= 0) {
      Logger.warn(
          "{} has been changed, so the settings of order {} are set aside. To keep those, make your change in a copy of {}",
          board.configFile(),
          slots.kept(),
          ordered);
    }
  }

  private static Slots slotsOf(NodeFolder board) {
    return new Slots(board.stateDirectory(), ChangeKind.SETTINGS);
  }

  static NodeFolder with(NodeFolder board, Path slot) throws IOException {
    Path base = slot.resolve(Slots.BASE);
    return Files.isReadable(base)
            && Files.readString(base, StandardCharsets.ISO_8859_1).equals(fingerprint(board))
        ? new NodeFolder(slot.resolve(NodeFolder.CONFIG), board.directory())
        : board;
  }
}
