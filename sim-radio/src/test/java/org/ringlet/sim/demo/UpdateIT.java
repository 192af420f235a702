package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.sim.demo.Site.PROJECT;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Two installed nodes under systemd, two hops from the gateway, take software over the mesh. */
@Execution(ExecutionMode.CONCURRENT)
class UpdateIT {
  private static final int MAX_ORDER_BYTES_FOR_ONE_CLASS = 10_000;

  /** Each update is the built package with this line of one class replaced. */
  private static final String LINE =
      "pumps.add(new RadioPump(this, pumps.size(), radio, capture));";

  @TempDir Path folder;
  private Site site;

  @Test
  void aGoodUpdateIsKeptAndBadOnesAreTakenBack() throws Exception {
    try (Site opened = new Site(folder)) {
      site = opened;
      site.provision("--gateway barn --node relay,pond,shed");
      wire("barn", 1, "2");
      wire("relay", 2, "1-4");
      wire("pond", 3, "2");
      wire("shed", 4, "2");
      Programs.Running gateway = site.ringlet("gateway", "--config", site.folderOf("barn"));
      site.ringlet("node", "--config", site.folderOf("relay"));
      Machine pond = install("bookworm", "pond");
      Machine shed = install("trixie", "shed");
      gateway.await("is ready");

      Path built = Site.built(PROJECT, "node", ".deb");
      Path good = patched("good", LINE + "Logger.info(\"Mended\");");
      assertEquals(2, count(update(good, built, "pond,shed", 0), ": done"));
      assertTrue(Files.size(folder.resolve("order")) <= MAX_ORDER_BYTES_FOR_ONE_CLASS);
      assertRuns(pond, "Mended");

      Path crashing = patched("crashing", "throw new IllegalStateException();");
      assertEquals(
          2, count(update(crashing, built, "pond,shed", 1), "refused: it runs another version"));
      assertEquals(2, count(update(crashing, good, "pond,shed", 1), "rolled back"));

      String hangsOrIsMute =
          """
          while (settings.name().equals("pond")) { java.util.concurrent.locks.LockSupport.park(); }
          %s
          settings = new NodeSettings(settings.folder(), settings.toml(), settings.network(), settings.name(),
              settings.address(), false, settings.leaf(),
              List.of(new org.ringlet.node.core.crypto.NetworkKey(0, new byte[32])), settings.identity(),
              settings.stateDirectory(), settings.radios(), settings.sensors(), settings.outputs(),
              settings.groups(), settings.copy(), settings.plugins());
          """
              .formatted(LINE);
      assertEquals(
          2, count(update(patched("stuck", hangsOrIsMute), good, "pond,shed", 1), "rolled back"));
      assertRuns(pond, "Mended");
      assertRuns(shed, "Mended");

      pond.sh("dpkg -i " + pond.put(patched("upgrade", LINE + "Logger.info(\"Upgraded\");")));
      assertRuns(pond, "Upgraded");
      shed.sh("truncate -s 1000 /var/lib/ringlet/software/slot-1/ringlet-node-*.jar");
      assertFalse(shed.sh("cat /proc/" + shed.restart() + "/cmdline").contains("slot-1"));
    }
  }

  private void wire(String node, int port, String peers) throws IOException {
    Path file = site.folderOf(node).resolve("node.toml");
    String radio =
        "port = 2000%d\npeers = [\"127.0.0.1:2000%s\"]"
            .formatted(port, peers.replace("-", "-2000"));
    Files.writeString(file, Files.readString(file).replaceFirst("port = \\d+\npeers = .*", radio));
  }

  private Machine install(String suite, String node) throws Exception {
    Machine pi = site.boot(suite);
    pi.install(PROJECT, "node");
    pi.putOnCard(site.folderOf(node));
    pi.restart();
    return pi;
  }

  private Path patched(String name, String replacement) throws Exception {
    String source =
        Files.readString(PROJECT.resolve("node/src/main/java/org/ringlet/node/daemon/Engine.java"));
    assertTrue(source.contains(LINE));
    Files.writeString(folder.resolve("Engine.java"), source.replace(LINE, replacement));
    String script =
        """
        dpkg-deb --raw-extract "$1" "$2"
        lib=$2/usr/share/ringlet/lib/node
        javac -J-XX:TieredStopAtLevel=1 -g -proc:none -nowarn --release 17 -cp "$lib/*:$3" -d "$2.classes" Engine.java
        jar uf "$lib"/ringlet-node-*.jar -C "$2.classes" .
        dpkg-deb --root-owner-group -Znone --build "$2" "$2.deb" >/dev/null
        """;
    assertEquals(
        "",
        site.programs.run(
            "sh",
            "-ec",
            script,
            "sh",
            Site.built(PROJECT, "node", ".deb"),
            name,
            System.getProperty("java.class.path")));
    return folder.resolve(name + ".deb");
  }

  /** Returns what {@code apply} has printed. */
  private String update(Path to, Path from, String nodes, int status) throws Exception {
    site.ringlet("order", "farm", "update", to, "--from", from, "--node", nodes, "--out", "order")
        .await("ringlet apply");
    Programs.Running apply =
        site.ringlet("apply", "order", "--timeout", "5m", "--config", site.folderOf("barn"));
    assertEquals(status, apply.process().waitFor(), apply.output());
    System.out.println(Files.size(folder.resolve("order")) + " bytes\n" + apply.output());
    return apply.output();
  }

  private static long count(String output, String part) {
    return output.lines().filter(line -> line.contains(part)).count();
  }

  private static void assertRuns(Machine pi, String greeting) throws Exception {
    pi.sh("journalctl --boot _PID=" + pi.awaitReady() + " --grep " + greeting);
  }
}
