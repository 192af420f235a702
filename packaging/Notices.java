import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import javax.xml.parsers.DocumentBuilderFactory;
import org.w3c.dom.Element;
import org.w3c.dom.Node;

/**
 * Writes the notices of the libraries in a package: each one's licence as its POM declares it, and
 * the licence and notice files that its jar holds. The build fails on a library that has neither.
 *
 * <p>Arguments: Maven's local repository, the package's class path, and the file to write.
 */
public final class Notices {
  private static final Pattern LEGAL_FILE =
      Pattern.compile(
          "(?i)(.*/)?([\\w-]*(licen[sc]e|notice|copying)[\\w.-]*|about\\.html)(?<!\\.class|\\.js|\\.xml|\\.properties)");
  private static final String RULE = "=".repeat(100);

  private final Path repository;
  private final StringBuilder list = new StringBuilder();

  /** Each text once, with the files that have it. */
  private final Map<String, List<String>> texts = new LinkedHashMap<>();

  private Notices(Path repository) {
    this.repository = repository;
  }

  public static void main(String[] args) throws Exception {
    Notices notices = new Notices(Path.of(args[0]));
    List<Path> jars =
        Stream.of(args[1].split(File.pathSeparator))
            .map(Path::of)
            .filter(Files::isRegularFile)
            .filter(jar -> !jar.getFileName().toString().startsWith("ringlet-"))
            .sorted(Comparator.comparing(Path::getFileName))
            .toList();
    for (Path jar : jars) {
      notices.add(jar);
    }
    Files.writeString(Path.of(args[2]), notices.text());
  }

  private void add(Path jar) throws Exception {
    Path folder = repository.relativize(jar.getParent());
    String group = folder.getParent().getParent().toString().replace(File.separatorChar, '.');
    String artifact = folder.getParent().getFileName().toString();
    String version = folder.getFileName().toString();
    List<String> licences = licences(group, artifact, version);
    if (!addTexts(jar) && licences.isEmpty()) {
      throw new IOException(jar.getFileName() + " states no licence");
    }
    list.append("%s (%s:%s:%s)\n".formatted(jar.getFileName(), group, artifact, version));
    licences.forEach(licence -> list.append("    ").append(licence).append('\n'));
  }

  /** A POM inherits its licences from its parent. */
  private List<String> licences(String group, String artifact, String version) throws Exception {
    Path pom =
        repository.resolve(
            Path.of(group.replace('.', '/'), artifact, version, artifact + "-" + version + ".pom"));
    Element project =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(pom.toFile())
            .getDocumentElement();
    List<String> licences =
        children(project, "licenses")
            .flatMap(all -> children(all, "license"))
            .map(licence -> (text(licence, "name") + "  " + text(licence, "url")).strip())
            .toList();
    Element parent = children(project, "parent").findFirst().orElse(null);
    return !licences.isEmpty() || parent == null
        ? licences
        : licences(text(parent, "groupId"), text(parent, "artifactId"), text(parent, "version"));
  }

  private static Stream<Element> children(Element parent, String name) {
    return Stream.iterate(parent.getFirstChild(), node -> node != null, Node::getNextSibling)
        .filter(node -> node.getNodeName().equals(name))
        .map(Element.class::cast);
  }

  private static String text(Element parent, String child) {
    return children(parent, child).map(Node::getTextContent).findFirst().orElse("").strip();
  }

  private boolean addTexts(Path jar) throws IOException {
    try (ZipFile zip = new ZipFile(jar.toFile())) {
      List<? extends ZipEntry> entries =
          zip.stream().filter(entry -> LEGAL_FILE.matcher(entry.getName()).matches()).toList();
      for (ZipEntry entry : entries) {
        String text = new String(zip.getInputStream(entry).readAllBytes(), UTF_8);
        texts
            .computeIfAbsent(text.replace("\r\n", "\n").strip(), first -> new ArrayList<>())
            .add(jar.getFileName() + ": " + entry.getName());
      }
      return !entries.isEmpty();
    }
  }

  private String text() {
    StringBuilder all =
        new StringBuilder(
            """
            This package contains the libraries below, each under its own licence. Their sources are
            in Maven Central, under the coordinates given. Their own notices follow the list.

            """);
    all.append(list);
    texts.forEach(
        (text, files) ->
            all.append("\n%1$s\n%2$s\n%1$s\n\n%3$s\n".formatted(RULE, String.join("\n", files), text)));
    return all.toString();
  }
}
