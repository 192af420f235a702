package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.sim.demo.Site.PROJECT;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The packages under the systemd and Java of Debian 12 and 13. A test takes one machine through
 * several steps, since booting and installing cost more than any of them.
 */
class PackagesIT {
  private static final long MAX_NODE_PACKAGE_BYTES = 12_000_000;
  private static final String ARCHIVE = "/var/cache/ringlet/node.jsa";

  @TempDir Path folder;

  @Test
  void theTarballWorksOutsideTheCheckout() throws Exception {
    try (Programs programs = new Programs(folder)) {
      Path tarball = Site.built(PROJECT, "sim-radio", ".tar.gz");
      programs.run("tar", "-xzf", tarball, "--strip-components=1");
      Path ringlet = folder.resolve("bin/ringlet");
      assertHas(programs.run(ringlet, "sim", "inspect", "line:3", "--json"), "\"isolated\"");
      assertHas(programs.run(ringlet, "provision", "farm", "--node", "barn"), "has 1 nodes");
      assertEquals("", programs.run(folder.resolve("bin/make-archive")));
      Programs.Running node = programs.start(ringlet, "node", "--config", "farm/barn");
      node.await("is ready");
      assertHas(Files.readString(Path.of("/proc/" + node.process().pid(), "maps")), "node.jsa");
    }
  }

  @ParameterizedTest
  @Execution(ExecutionMode.CONCURRENT)
  @ValueSource(strings = {"bookworm", "trixie"})
  void aNodeIsKeptRunningFromInstallationToRemoval(String suite) throws Exception {
    try (Site site = new Site(folder)) {
      site.provision("--node barn");
      Machine pi = site.boot(suite);
      installsWithoutStarting(pi);
      takesOverOnlyAGoodFolder(pi, site);
      isConfined(pi);
      startsAgainAfterACrashWithItsOutbox(pi);
      isRestartedByTheWatchdog(pi);
      usesOnlyASoundArchiveOfItsOwnJava(pi);
      asALeafItHasTheMachinePoweredOff(pi);
      keepsItsKeyUntilItIsPurged(pi);
    }
  }

  private static void installsWithoutStarting(Machine pi) throws Exception {
    assertTrue(Files.size(Site.built(PROJECT, "node", ".deb")) <= MAX_NODE_PACKAGE_BYTES);
    pi.install(PROJECT, "node");
    assertEquals(
        "dialout gpio i2c ringlet spi", pi.sh("id -nG ringlet | xargs -n1 | sort | xargs"));
    assertEquals("enabled", pi.property("UnitFileState"));
    assertEquals("inactive", pi.property("ActiveState"));
  }

  private static void takesOverOnlyAGoodFolder(Machine pi, Site site) throws Exception {
    site.configure("barn", "[[sensor]]\nname = 'cpu'\ntype = 'cpu-temperature'\nevery = 'often'\n");
    pi.write("/srv/class/thermal/thermal_zone0/temp", "41500\n");
    pi.override("thermometer", "BindReadOnlyPaths=/srv/class:/sys/class\n");
    String card = pi.putOnCard(site.folderOf("barn"));

    pi.sh("mv %1$s/* /boot/firmware; systemctl restart ringlet".formatted(card));
    pi.await("journalctl --unit ringlet --grep 'in a folder of their own'");

    pi.sh("mv /boot/firmware/*.* %s; systemctl restart ringlet".formatted(card));
    pi.sh("grep '^ringlet: node.toml, line .*not a duration' " + card + "/refused.txt");
    assertFalse(pi.succeeds("test -e /etc/ringlet/node.toml"));

    pi.sh("systemctl stop ringlet; sed -i s/often/100ms/ " + card + "/node.toml");
    pi.reboot();
    pi.awaitReady();
    assertFalse(pi.succeeds("test -e " + card));
    assertEquals("ringlet 600", pi.sh("stat -c '%U %a' /etc/ringlet/network.keys"));
    assertEquals("ringlet 600", pi.sh("stat -c '%U %a' /etc/ringlet/identity.keys"));
    assertEquals("barn", pi.status().get("name").asText());
  }

  /** Each probe also runs as the same user outside the unit, where it must succeed. */
  private static void isConfined(Machine pi) throws Exception {
    pi.write(
        "/usr/local/bin/probe",
        """
        try() { name=$1; shift; if "$@" >/dev/null 2>&1; then echo "$name"; fi; }
        try write-state touch /var/lib/ringlet/probe
        try write-system touch /srv/open/probe
        try read-homes cat /home/pi/diary
        try see-tmp test -e /tmp/marker
        try see-processes test -e /proc/1
        try change-personality setarch --addr-no-randomize true
        try gain-privileges grep 'NoNewPrivs:.0' /proc/self/status
        try hold-capabilities grep 'CapBnd:.*[1-9a-f]' /proc/self/status
        """);
    pi.write("/home/pi/diary", "private");
    pi.sh("install -d -m 777 /srv/open; touch /tmp/marker");
    assertEquals(
        "write-state write-system read-homes see-tmp see-processes change-personality"
            + " gain-privileges hold-capabilities",
        pi.sh("systemd-run --quiet --pipe --uid ringlet sh /usr/local/bin/probe | xargs"));

    // A reload runs in the service's own sandbox.
    pi.override("probe", "ExecReload=sh -c 'sh /usr/local/bin/probe >/var/lib/ringlet/allowed'\n");
    assertEquals("write-state", pi.sh("systemctl reload ringlet; xargs </var/lib/ringlet/allowed"));
    assertEquals("ringlet", pi.sh("stat -c %U /proc/" + pi.property("MainPID")));
    assertFalse(
        pi.succeeds("setpriv --reuid nobody --regid nogroup --clear-groups ringlet status"));
  }

  private static void startsAgainAfterACrashWithItsOutbox(Machine pi) throws Exception {
    pi.await("readings", () -> pi.status().get("outbox").asInt() >= 20);
    // A clean stop writes out what a crash may lose.
    pi.sh("sed -i s/100ms/1h/ /etc/ringlet/node.toml");
    String crashed = pi.restart();
    pi.sh("kill -KILL " + crashed);
    awaitRestart(pi, 1);
    assertTrue(pi.status().get("outbox").asInt() >= 20);
  }

  private static void isRestartedByTheWatchdog(Machine pi) throws Exception {
    pi.await(
        "the node to tell the watchdog that it is alive",
        () ->
            Long.parseLong(pi.property("WatchdogTimestampMonotonic"))
                > Long.parseLong(pi.property("ActiveEnterTimestampMonotonic")));
    assertEquals("2min", pi.property("WatchdogUSec"));
    pi.sh("kill -STOP " + pi.property("MainPID"));
    // Shortened only now, and only for this process: a short limit could end a slow start.
    pi.override("hasten", "ExecReload=\nExecReload=systemd-notify WATCHDOG_USEC=1000000\n");
    pi.succeeds("systemctl reload ringlet");
    awaitRestart(pi, 2);
    assertHas(pi.journal(), "Failed with result 'watchdog'");
  }

  private static void awaitRestart(Machine pi, int count) throws Exception {
    pi.await("restart " + count, () -> pi.property("NRestarts").equals("" + count));
    pi.awaitReady();
  }

  private static void usesOnlyASoundArchiveOfItsOwnJava(Machine pi) throws Exception {
    assertEquals("shared objects file", sourceOfClasses(pi));
    assertHas(pi.sh("cat /proc/" + pi.property("MainPID") + "/maps"), ARCHIVE);

    pi.sh("systemctl stop ringlet");
    pi.sh("dd if=/dev/zero of=" + ARCHIVE + " bs=1M seek=2 count=4 conv=notrunc");
    pi.sh("touch -r /usr/bin/java " + ARCHIVE);
    assertHas(sourceOfClasses(pi), "file:");

    // Java is upgraded: it has another date, and dpkg has touched its folder.
    pi.sh("touch /usr/bin/java");
    assertFalse(pi.sh("cat /proc/" + pi.restart() + "/cmdline").contains(ARCHIVE));
    pi.write("/srv/jvm/usr/lib/jvm/upgraded", "");
    pi.write(
        "/srv/jvm/DEBIAN/control",
        "Package: jvm\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: none\n");
    pi.sh("dpkg-deb -b /srv/jvm /srv/jvm.deb; dpkg -i /srv/jvm.deb");
    assertEquals("shared objects file", sourceOfClasses(pi));

    String readOnly = "mount --bind -o ro /var/cache/ringlet /var/cache/ringlet";
    assertHas(
        pi.sh("unshare --mount sh -ec '" + readOnly + "; dpkg -i /mnt/test/ringlet-node_*.deb'"),
        "made no class-data archive, so a node starts more slowly: cannot write");
    pi.awaitReady();
  }

  /** The shutdown itself and the clock are stood in for, so that the test can go on. */
  private static void asALeafItHasTheMachinePoweredOff(Machine pi) throws Exception {
    pi.write("/srv/leaf/systemctl", "#!/bin/sh\necho \"$@\" >/srv/leaf/asked\n");
    pi.write("/srv/class/rtc/rtc0/wakealarm", "");
    pi.write(
        "/etc/systemd/system/ringlet-power-off.service.d/test.conf",
        "[Service]\nEnvironment=PATH=/srv/leaf:/usr/bin:/bin\nBindPaths=/srv/class:/sys/class\n");
    pi.sh(
        "chmod +x /srv/leaf/systemctl; systemctl daemon-reload; cp /etc/ringlet/node.toml /srv/leaf");
    pi.write(
        "/srv/leaf/table",
        "[leaf]\nwakes_every = '1h'\nmax_awake = '1s'\npower_off = ['ringlet-power-off']\n");
    pi.sh("cat /srv/leaf/table >>/etc/ringlet/node.toml; systemctl restart ringlet");
    pi.await("grep -x poweroff /srv/leaf/asked");
    pi.sh("grep -E '^\\+3[45][0-9]{2}$' /srv/class/rtc/rtc0/wakealarm");

    pi.sh("cat /srv/leaf/node.toml >/etc/ringlet/node.toml");
    pi.sh("rm -r /etc/systemd/system/ringlet-power-off.service.d; systemctl daemon-reload");
    pi.restart();
  }

  private static String sourceOfClasses(Machine pi) throws Exception {
    assertEquals(
        "", pi.sh("RINGLET_JAVA_OPTS=-Xlog:class+load:file=/srv/loaded ringlet node --check"));
    return pi.sh("sed -n 's/.*config.NodeSettings source: //p' /srv/loaded");
  }

  private static void keepsItsKeyUntilItIsPurged(Machine pi) throws Exception {
    String pid = pi.property("MainPID");
    pi.sh("dpkg -r ringlet-node");
    assertHas(pi.journal(), "Node barn has stopped");
    assertFalse(pi.succeeds("test -e /proc/" + pid + " -o -e /var/cache/ringlet"));
    pi.sh("test -s /etc/ringlet/network.keys -a -s /var/lib/ringlet/outbox");
    pi.sh("rm -r /etc/systemd/system/ringlet.service.d; dpkg -P ringlet-node");
    assertEquals("", pi.sh("find /etc /var/lib /usr/share /usr/lib/systemd -name 'ringlet*'"));
  }

  @ParameterizedTest
  @Execution(ExecutionMode.CONCURRENT)
  @ValueSource(strings = {"bookworm", "trixie"})
  void theReleasesGatewayIsUpgradedInPlace(String suite) throws Exception {
    Path release = Site.folderNamedBy("RINGLET_RELEASE_DIR");
    try (Site site = new Site(folder)) {
      Machine pi = site.boot(suite);
      startsTheReleaseWithAPlugin(pi, site, release);
      upgradeKeepsSettingsAndHistory(pi, site);
      followsTimeSynchronisationWithoutNeedingIt(pi);

      pi.sh("dpkg -r ringlet-gateway");
      assertHas(pi.sh("xargs -0 </proc/" + pi.awaitReady() + "/cmdline"), "Main node --config");
    }
  }

  private void startsTheReleaseWithAPlugin(Machine pi, Site site, Path release) throws Exception {
    String script =
        """
        mkdir -p barn/plugins
        cp "$1"/compat/samples/farm/barn/*.* barn
        sed -i '/^\\[mqtt\\]/,$d' barn/node.toml
        printf '[[sensor]]\\nname = "tank"\\ntype = "tank"\\nmetres = 3\\nevery = "1s"\\n' >>barn/node.toml
        printf '[[output]]\\nname = "inlet"\\ntype = "inlet"\\n' >>barn/node.toml
        javac -proc:none --release 17 -cp "$2/node/target/classes:$2/node/target/lib/*" -d plugin \\
          "$1"/compat/plugin/example/*.java
        jar cf barn/plugins/tank.jar -C plugin . -C "$1/compat/plugin" META-INF
        """;
    assertEquals("", site.programs.run("sh", "-ec", script, "sh", PROJECT, release));
    // The gateway starts five times here, and the optimising compiler would only delay that.
    pi.write("/etc/default/ringlet", "RINGLET_JAVA_OPTS=-XX:TieredStopAtLevel=1\n");
    pi.install(release, "node", "gateway");
    pi.putOnCard(folder.resolve("barn"));
    pi.restart();
    pi.await("the release's readings", () -> levels(site).size() > 1);
  }

  private static void upgradeKeepsSettingsAndHistory(Machine pi, Site site) throws Exception {
    List<String> released = levels(site);
    String before = pi.property("MainPID");
    pi.sh("cp -a /etc/ringlet /srv/before");
    pi.install(PROJECT, "node", "gateway");

    String after = pi.awaitReady();
    assertNotEquals(before, after);
    String jar = "/usr/share/ringlet/lib/full/" + Site.built(PROJECT, "node", ".jar").getFileName();
    assertEquals(jar, pi.sh("echo /usr/share/ringlet/lib/full/ringlet-node-*"));
    assertHas(pi.sh("cat /proc/" + after + "/cmdline"), jar);
    pi.sh("diff -r /srv/before /etc/ringlet");
    pi.await("journalctl _PID=" + after + " --grep 'inlet answered 2.04'");
    int stored = levels(site).size();
    pi.await("new readings", () -> levels(site).size() > Math.max(stored, released.size()));
    assertTrue(levels(site).containsAll(released), "rows were lost or changed");
  }

  /** A row's third field is its node's name of today, which the release may not have learnt. */
  private static List<String> levels(Site site) throws Exception {
    return site.readings().stream()
        .filter(row -> row.contains("\"level\",3,"))
        .map(row -> row.replaceFirst("^([^,]*,[^,]*,)[^,]*", "$1"))
        .toList();
  }

  private static void followsTimeSynchronisationWithoutNeedingIt(Machine pi) throws Exception {
    assertFalse(pi.succeeds("systemctl is-active time-sync.target"), "the gateway runs without it");
    assertFalse(pi.sh("systemctl list-dependencies --all ringlet").contains("sync"));

    pi.write(
        "/etc/systemd/system/set-clock.service",
        """
        [Unit]
        Wants=time-sync.target
        Before=time-sync.target
        [Service]
        Type=oneshot
        ExecStart=sh -c 'until [ -e /run/clock-is-set ]; do sleep 0.2; done'
        """);
    pi.sh("systemctl stop ringlet; systemctl start --no-block set-clock ringlet");
    pi.await("systemctl list-jobs | grep 'set-clock.*running'");
    pi.sh("systemctl list-jobs | grep 'ringlet.*waiting'; touch /run/clock-is-set");
    pi.awaitReady();
  }

  private static void assertHas(String text, String part) {
    assertTrue(text.contains(part), () -> "no <" + part + "> in: " + text);
  }
}
