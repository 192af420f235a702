package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Follows docs/java-api.md with its own text, against the tarball. */
class JavaGuideIT {
  private static final Pattern BLOCK = Pattern.compile("(?s)```(xml|java)\n(.*?)```");
  private static final Pattern CLASS = Pattern.compile("class (\\w+)");

  @TempDir Path folder;

  private final List<Path> links = new ArrayList<>();

  /** JUnit would delete them too, but with a warning for each. */
  @AfterEach
  void deleteLinks() throws IOException {
    for (Path link : links) {
      Files.delete(link);
    }
  }

  @Test
  void theGuidesProjectBuildsAndRuns() throws Exception {
    try (Programs programs = new Programs(folder)) {
      Path home = Files.createDirectory(folder.resolve("ringlet"));
      Path tarball = Site.built(Site.PROJECT, "sim-radio", ".tar.gz");
      programs.run("tar", "-xzf", tarball, "-C", home, "--strip-components=1");
      writeProject(Files.readString(home.resolve("docs/java-api.md")));
      Path local = localRepositoryWithoutRinglet();

      assertHas(
          programs.run(
              "mvn", "-B", "-Dmaven.repo.local=" + local, "-Dringlet.home=" + home, "package"),
          "Tests run: 1, Failures: 0, Errors: 0",
          "BUILD SUCCESS");

      Path ringlet = home.resolve("bin/ringlet");
      programs.run(ringlet, "provision", "farm", "--node", "house,barn");
      Path plugins = Files.createDirectories(folder.resolve("farm/barn/plugins"));
      Files.copy(folder.resolve("target/counter-1.jar"), plugins.resolve("counter-1.jar"));
      programs.start(ringlet, "node", "--config", "farm/barn").await("is ready");
      String classPath = "target/counter-1.jar:" + home + "/lib/node/*";
      assertHas(
          programs.run("java", "-cp", classPath, "example.Ask", "farm/house/node.toml"),
          "DELIVERED");

      String contents =
          "for jar in ringlet/repository/org/ringlet/ringlet-node/*/*-%s.jar; do jar tf $jar; done";
      assertHas(
          programs.run("sh", "-c", contents.formatted("sources")),
          "org/ringlet/node/api/Mesh.java");
      assertHas(
          programs.run("sh", "-c", contents.formatted("javadoc")),
          "org/ringlet/node/api/Mesh.html");
      assertNoticesCover(home.resolve("lib/full"), home.resolve("THIRD-PARTY.txt"));
    }
  }

  @ParameterizedTest
  @CsvSource({"node, node", "gateway, full"})
  void aDebianPackageHasTheNoticesOfItsLibraries(String module, String lib) throws Exception {
    try (Programs programs = new Programs(folder)) {
      programs.run("dpkg-deb", "--extract", Site.built(Site.PROJECT, module, ".deb"), folder);
      assertNoticesCover(
          folder.resolve("usr/share/ringlet/lib/" + lib),
          folder.resolve("usr/share/doc/ringlet-" + module + "/THIRD-PARTY.txt"));
    }
  }

  private static void assertNoticesCover(Path lib, Path notices) throws IOException {
    String text = Files.readString(notices);
    assertHas(text, "Apache License");
    try (Stream<Path> jars = Files.list(lib)) {
      // The node's package has Californium's jars joined in one.
      jars.map(jar -> jar.getFileName().toString().replaceFirst("-[\\d.]+-unsigned.jar", "-core"))
          .filter(name -> !name.startsWith("ringlet-"))
          .forEach(name -> assertTrue(text.contains(name), name));
    }
  }

  private static void assertHas(String output, String... parts) {
    Stream.of(parts).forEach(part -> assertTrue(output.contains(part), output));
  }

  private void writeProject(String guide) throws IOException {
    Matcher block = BLOCK.matcher(guide);
    while (block.find()) {
      String name =
          CLASS
              .matcher(block.group(2))
              .results()
              .map(found -> found.group(1))
              .findFirst()
              .orElse("");
      String source =
          "src/%s/java/example/%s.java".formatted(name.endsWith("Test") ? "test" : "main", name);
      write(block.group(1).equals("xml") ? "pom.xml" : source, block.group(2));
    }
    write(
        "src/main/resources/META-INF/services/org.ringlet.node.api.Application", "example.Counter");
  }

  private void write(String name, String text) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    Files.writeString(folder.resolve(name), text);
  }

  /** Shares the libraries that are here already, but neither sees nor leaves a copy of Ringlet. */
  private Path localRepositoryWithoutRinglet() throws IOException {
    Path usual = Path.of(System.getProperty("localRepository"));
    Path local = folder.resolve("local");
    for (String level : List.of("", "org")) {
      Files.createDirectories(local.resolve(level));
      try (Stream<Path> groups = Files.list(usual.resolve(level))) {
        for (Path group :
            groups.filter(each -> !each.endsWith("org") && !each.endsWith("ringlet")).toList()) {
          links.add(Files.createSymbolicLink(local.resolve(usual.relativize(group)), group));
        }
      }
    }
    return local;
  }
}
