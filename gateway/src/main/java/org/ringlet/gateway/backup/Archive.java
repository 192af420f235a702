package org.ringlet.gateway.backup;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.ringlet.gateway.alert.Alerts;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.collector.Labels;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.store.Store;
import org.ringlet.gateway.store.StoreFiles;
import org.ringlet.hal.DurableFiles;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.install.Folders;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;

/**
 * A zip file with what a collector has gathered. It leaves out the bridge's spool and commands,
 * which would be stale when restored, and the configuration, which has secrets.
 */
final class Archive {
  private static final int VERSION = 1;
  private static final String MANIFEST = "ringlet-backup.json";
  private static final String REPLACED = ".replaced";
  private static final List<String> SMALL_FILES =
      List.of(Labels.FILE, Alerts.FILE, Collector.ID_FILE);

  record Manifest(int v, String network, Instant time) {
    Manifest {
      WireReader.require(network != null && time != null, "no manifest");
    }
  }

  /** When the backup was made, and what the replaced files now have after their names. */
  record Restored(Instant time, String suffix) {}

  private Archive() {}

  /** The file appears whole or not at all. */
  static void write(GatewayConfig config, Path file) throws IOException {
    Path data = config.dataDirectory();
    if (!Files.isRegularFile(data.resolve(Store.FILE))) {
      throw new IOException("there is no history in " + data + " that this user may read");
    }
    Path folder = file.toAbsolutePath().resolveSibling("");
    if (!Files.isDirectory(folder) || Files.isDirectory(file) || Files.isSameFile(folder, data)) {
      throw new BadInputException("--out must be a file in a folder that exists, outside " + data);
    }
    if (Files.exists(file) && Files.size(file) > 0 && !isBackup(file)) {
      throw new BadInputException(file + " exists and is not a backup; give another --out");
    }
    Path work = Files.createTempDirectory(folder, ".ringlet-backup");
    try {
      StoreFiles.copy(data.resolve(Store.FILE), work.resolve(Store.FILE));
      Path draft = Files.createTempFile(work, "draft", "");
      try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(draft))) {
        zip.putNextEntry(new ZipEntry(MANIFEST));
        zip.write(Json.bytes(new Manifest(VERSION, config.network(), Instant.now())));
        zip.putNextEntry(new ZipEntry(Store.FILE));
        Files.copy(work.resolve(Store.FILE), zip);
        for (String name : SMALL_FILES) {
          if (Files.exists(data.resolve(name))) {
            zip.putNextEntry(new ZipEntry(name));
            Files.copy(data.resolve(name), zip);
          }
        }
      }
      DurableFiles.moveIntoPlace(draft, file);
    } finally {
      Folders.delete(work);
    }
  }

  private static boolean isBackup(Path file) throws IOException {
    try (ZipFile zip = new ZipFile(file.toFile())) {
      return zip.getEntry(MANIFEST) != null;
    } catch (ZipException e) {
      return false;
    }
  }

  /** What an earlier restore has set aside may be the only copy of the real history. */
  private static String freeSuffix(Path data) {
    String suffix = REPLACED;
    for (int number = 2; isTaken(data, suffix); number++) {
      suffix = REPLACED + "-" + number;
    }
    return suffix;
  }

  private static boolean isTaken(Path data, String suffix) {
    return replacedFiles().stream().anyMatch(name -> Files.exists(data.resolve(name + suffix)));
  }

  /** Changes nothing unless the backup is whole. What it replaces is kept beside the new files. */
  static Restored restore(Path file, GatewayConfig config) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new BadInputException(file + ": there is no such file");
    }
    Path data = config.dataDirectory();
    try (ZipFile zip = new ZipFile(file.toFile())) {
      Manifest manifest = manifest(zip, config);
      PosixFileAttributes owner = createLikeParent(data);
      String suffix = freeSuffix(data);
      Path work = Files.createTempDirectory(data, ".restore");
      try {
        List<String> names = unpack(zip, work);
        StoreFiles.check(work.resolve(Store.FILE));
        Path store = data.resolve(Store.FILE);
        if (Files.exists(store) && !StoreFiles.detach(store)) {
          throw new IOException(store + " is in use; stop the gateway first");
        }
        for (String name : replacedFiles()) {
          if (Files.exists(data.resolve(name))) {
            Files.move(data.resolve(name), data.resolve(name + suffix), ATOMIC_MOVE);
          }
        }
        for (String name : names) {
          giveTo(owner, work.resolve(name));
          DurableFiles.moveIntoPlace(work.resolve(name), data.resolve(name));
        }
      } finally {
        Folders.delete(work);
      }
      return new Restored(manifest.time(), suffix);
    } catch (ZipException | MalformedException e) {
      throw new BadInputException(file + " is damaged, or is not a gateway's backup");
    }
  }

  /** The log of a damaged store must not be applied to the new one. */
  private static List<String> replacedFiles() {
    return Stream.concat(
            Stream.of(Store.FILE + "-wal", Store.FILE + "-shm", Store.FILE), SMALL_FILES.stream())
        .toList();
  }

  private static Manifest manifest(ZipFile zip, GatewayConfig config) throws IOException {
    ZipEntry entry = zip.getEntry(MANIFEST);
    if (entry == null || zip.getEntry(Store.FILE) == null) {
      throw new ZipException("an entry is missing");
    }
    Manifest manifest;
    try (InputStream in = zip.getInputStream(entry)) {
      manifest = Json.parse(in.readNBytes(Json.MAX_MESSAGE_BYTES), Manifest.class);
    }
    if (manifest.v() != VERSION) {
      throw new BadInputException("this backup is from a later release of Ringlet");
    }
    if (!manifest.network().equals(config.network())) {
      throw new BadInputException(
          "this is a backup of the network %s, and the configuration is for %s"
              .formatted(Spelling.quote(manifest.network()), Spelling.quote(config.network())));
    }
    return manifest;
  }

  /** Takes only the names that it knows, so no entry can point outside the folder. */
  private static List<String> unpack(ZipFile zip, Path folder) throws IOException {
    List<String> names = new ArrayList<>();
    for (String name : Stream.concat(Stream.of(Store.FILE), SMALL_FILES.stream()).toList()) {
      ZipEntry entry = zip.getEntry(name);
      if (entry != null) {
        try (CheckedInputStream in =
            new CheckedInputStream(zip.getInputStream(entry), new CRC32())) {
          Files.copy(in, folder.resolve(name));
          if (in.getChecksum().getValue() != entry.getCrc()) {
            throw new ZipException("wrong checksum");
          }
        }
        DurableFiles.sync(folder.resolve(name));
        names.add(name);
      }
    }
    return names;
  }

  /** Returns the folder's owner. What root restores must belong to the user of the service. */
  private static PosixFileAttributes createLikeParent(Path folder) throws IOException {
    Path parent = folder.toAbsolutePath().getParent();
    if (parent != null && !Files.isDirectory(folder)) {
      PosixFileAttributes owner = createLikeParent(parent);
      giveTo(owner, Files.createDirectory(folder));
    }
    return Files.readAttributes(folder, PosixFileAttributes.class);
  }

  private static void giveTo(PosixFileAttributes owner, Path path) throws IOException {
    if (System.getProperty("user.name").equals("root")) {
      PosixFileAttributeView view =
          Files.getFileAttributeView(path, PosixFileAttributeView.class, LinkOption.NOFOLLOW_LINKS);
      view.setOwner(owner.owner());
      view.setGroup(owner.group());
    }
  }
}
