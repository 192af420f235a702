import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;

/**
 * Lays out the built modules as the Maven repository that the tarball carries, with their sources
 * and the Javadoc of the public API. That API spans three modules, so one Javadoc serves them all.
 *
 * <p>Arguments: the checkout, the version, the jars' time stamp, the class path, and the folder in
 * which to make "repository" and "apidocs".
 */
public final class MavenRepository {
  private static final List<String> MODULES = List.of("hal", "node", "gateway", "sim-radio");

  private final Path checkout;
  private final String version;
  private final String timestamp;
  private final Path repository;
  private final Path javadoc;

  private MavenRepository(Path checkout, String version, String timestamp, Path target) {
    this.checkout = checkout;
    this.version = version;
    this.timestamp = timestamp;
    this.repository = target.resolve("repository");
    this.javadoc = target.resolve("apidocs");
  }

  public static void main(String[] args) throws Exception {
    MavenRepository maker =
        new MavenRepository(Path.of(args[0]), args[1], args[2], Path.of(args[4]));
    maker.writeJavadoc(args[3]);
    maker.copy(maker.checkout.resolve("pom.xml"), maker.file("ringlet", ".pom"));
    for (String module : MODULES) {
      maker.add(module);
    }
  }

  private void writeJavadoc(String classPath) throws IOException {
    List<String> arguments =
        new ArrayList<>(List.of("-quiet", "-notimestamp", "-Xdoclint:none", "-encoding", "UTF-8"));
    arguments.addAll(List.of("-doctitle", "Ringlet " + version, "-cp", classPath));
    arguments.addAll(List.of("-d", javadoc.toString()));
    for (String module : MODULES) {
      try (Stream<Path> files = Files.walk(checkout.resolve(module).resolve("src/main/java"))) {
        files.filter(MavenRepository::isPublicApi).map(Path::toString).sorted().forEach(arguments::add);
      }
    }
    run("javadoc", arguments.toArray(String[]::new));
  }

  private static boolean isPublicApi(Path file) {
    try {
      return Files.isRegularFile(file) && Files.readString(file).contains("\n@PublicApi");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void add(String module) throws Exception {
    String artifact = "ringlet-" + module;
    Path folder = checkout.resolve(module);
    copy(folder.resolve("pom.xml"), file(artifact, ".pom"));
    copy(folder.resolve("target/" + artifact + "-" + version + ".jar"), file(artifact, ".jar"));
    pack(folder.resolve("src/main/java"), file(artifact, "-sources.jar"));
    pack(javadoc, file(artifact, "-javadoc.jar"));
  }

  private Path file(String artifact, String suffix) throws IOException {
    return Files.createDirectories(repository.resolve(Path.of("org/ringlet", artifact, version)))
        .resolve(artifact + "-" + version + suffix);
  }

  private void copy(Path from, Path to) throws Exception {
    Files.copy(from, to, StandardCopyOption.REPLACE_EXISTING);
    writeChecksum(to);
  }

  private void pack(Path folder, Path jar) throws Exception {
    run("jar", "--create", "--date", timestamp, "--file", jar.toString(), "-C", folder.toString(), ".");
    writeChecksum(jar);
  }

  /** Maven warns of a file that has none. */
  private static void writeChecksum(Path file) throws Exception {
    byte[] digest = MessageDigest.getInstance("SHA-1").digest(Files.readAllBytes(file));
    Files.writeString(Path.of(file + ".sha1"), HexFormat.of().formatHex(digest));
  }

  private static void run(String tool, String... arguments) throws IOException {
    if (ToolProvider.findFirst(tool).orElseThrow().run(System.out, System.err, arguments) != 0) {
      throw new IOException(tool + " failed");
    }
  }
}
