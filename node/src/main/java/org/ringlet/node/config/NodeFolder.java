package org.ringlet.node.config;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/**
 * Where a node's files are.
 *
 * @param directory the folder that the owner has put on the board. The configuration file lies
 *     elsewhere if an order has brought it.
 */
public record NodeFolder(Path configFile, Path directory) {
  public static final String CONFIG = "node.toml";
  public static final String KEYS = "network.keys";
  public static final String IDENTITY = "identity.keys";
  public static final Path INSTALLED = Path.of("/etc/ringlet");

  public static final Path INSTALLED_STATE = Path.of("/var/lib/ringlet");
  private static final int FORMAT = 1;

  public NodeFolder(Path configFile) {
    this(configFile, folderOf(configFile));
  }

  /** Takes the configuration file, or the folder that holds it. */
  public static NodeFolder of(Path path) {
    return new NodeFolder(Files.isDirectory(path) ? path.resolve(CONFIG) : path);
  }

  /** Reads any of Ringlet's own TOML files, and refuses one from a later release. */
  public static TomlSection readVersioned(Path file) {
    TomlSection toml = TomlSection.readWithSecrets(file);
    if (toml.has("format") && toml.get("format").integer(1, Integer.MAX_VALUE) > FORMAT) {
      throw toml.get("format").error("this file is for a later release of Ringlet");
    }
    return toml;
  }

  private static Path folderOf(Path file) {
    return file.toAbsolutePath().normalize().resolveSibling("");
  }

  /** Where the names and the plug-ins are, which go with the configuration file. */
  public Path contents() {
    return folderOf(configFile);
  }

  /** A path in the file, which counts from the board's folder. */
  public Path resolve(TomlValue path) {
    return path.blame(() -> directory().resolve(path.text()).normalize());
  }

  public Path keyFile(TomlSection toml) {
    return toml.find("keys").map(this::resolve).orElse(directory().resolve(KEYS));
  }

  public Path identityFile() {
    return directory().resolve(IDENTITY);
  }

  /** Reads the configuration file, but checks nothing else in it. */
  public Path stateDirectory() {
    return stateDirectory(readVersioned(configFile));
  }

  public Path stateDirectory(TomlSection toml) {
    Path usual = directory().equals(INSTALLED) ? INSTALLED_STATE : directory().resolve("state");
    return toml.find("state").map(this::resolve).orElse(usual);
  }

  /** The class path with the user's jars added. */
  ClassLoader plugins() throws IOException {
    ClassLoader own = NodeFolder.class.getClassLoader();
    List<URL> jars = new ArrayList<>();
    for (Path jar : list(contents().resolve("plugins"), "*.jar")) {
      jars.add(jar.toUri().toURL());
    }
    return jars.isEmpty() ? own : new URLClassLoader(jars.toArray(URL[]::new), own);
  }

  /** Sorted, and empty where there is no such directory. */
  public static List<Path> list(Path directory, String glob) throws IOException {
    List<Path> files = new ArrayList<>();
    if (Files.isDirectory(directory)) {
      try (DirectoryStream<Path> found = Files.newDirectoryStream(directory, glob)) {
        found.forEach(files::add);
      }
    }
    files.sort(null);
    return files;
  }
}
