package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.ringlet.hal.Await;

/**
 * A Debian system under its own systemd, in a container. It sees the site's roots at {@code
 * /mnt/roots}, and {@link #shared} at {@code /mnt/test}.
 */
final class Machine {
  /** An emulated gateway on a slow and busy machine needs minutes to start. */
  private static final Duration DEADLINE = Duration.ofMinutes(10);

  private static final long POLL_MS = 500;

  final Path shared;

  private final Programs programs;
  private final Programs.Running container;
  private ProcessHandle init;

  Machine(Site site, String suite, Path folder, Path network) throws IOException {
    programs = site.programs;
    shared = Files.createDirectory(folder.resolve("shared"));
    Files.setPosixFilePermissions(shared, PosixFilePermissions.fromString("rwxr-xr-x"));
    container =
        programs.start(
            "unshare",
            "--mount",
            Site.PROJECT.resolve("packaging/test/boot"),
            site.roots.resolve(suite),
            Files.createDirectory(folder.resolve("scratch")),
            "--network-namespace-path=" + network,
            "--bind=" + shared + ":/mnt/test",
            "--bind-ro=" + site.roots + ":/mnt/roots");
  }

  void awaitBoot() throws Exception {
    Await.until("systemd", () -> !container.process().isAlive() || findInit().isPresent());
    assertTrue(container.process().isAlive(), container.output());
    init = findInit().orElseThrow();
    await("systemctl is-active multi-user.target");
  }

  private Optional<ProcessHandle> findInit() {
    return container
        .process()
        .children()
        .flatMap(ProcessHandle::children)
        .filter(process -> process.info().command().orElse("").endsWith("/systemd/systemd"))
        .findFirst();
  }

  void reboot() throws Exception {
    // The command may be ended by the reboot that it asks for.
    succeeds("systemctl reboot");
    Await.until("the shutdown", () -> !init.isAlive());
    awaitBoot();
  }

  /** Runs a script as root, requires that every command succeeds, and returns what it printed. */
  String sh(String script) throws Exception {
    Programs.Running shell = run(script);
    if (shell.process().exitValue() != 0) {
      throw new AssertionError(script + "\nfailed with: " + shell.output() + "\n" + journal());
    }
    return shell.output().strip();
  }

  boolean succeeds(String script) throws Exception {
    return run(script).process().exitValue() == 0;
  }

  void await(String script) throws Exception {
    await(script, () -> succeeds(script));
  }

  /** Fails with the service's log. */
  void await(String what, Callable<Boolean> condition) throws Exception {
    long endNs = System.nanoTime() + DEADLINE.toNanos();
    while (!condition.call()) {
      if (System.nanoTime() - endNs > 0) {
        throw new AssertionError("waited in vain for " + what + "\n" + journal());
      }
      Thread.sleep(POLL_MS);
    }
  }

  private Programs.Running run(String script) throws Exception {
    Programs.Running shell =
        programs.start(
            "nsenter",
            "--all",
            "--target=" + init.pid(),
            "env",
            "--ignore-environment",
            "PATH=/usr/sbin:/usr/bin",
            "bash",
            "-euo",
            "pipefail",
            "-c",
            "trap 'echo \"at: $BASH_COMMAND\"' ERR\n" + script);
    assertTrue(shell.process().waitFor(DEADLINE.toSeconds(), TimeUnit.SECONDS), script + " hangs");
    return shell;
  }

  /** Copies a file or a folder in, and returns its path on the machine. */
  String put(Path file) throws Exception {
    programs.run("cp", "-R", file, shared);
    return "/mnt/test/" + file.getFileName();
  }

  void write(String path, String text) throws Exception {
    Files.writeString(shared.resolve("written"), text);
    sh("install -D -m 644 /mnt/test/written " + path);
  }

  /** Installs the packages of these modules, as a checkout has built them. */
  String install(Path checkout, String... modules) throws Exception {
    StringBuilder command = new StringBuilder("dpkg -i");
    for (String module : modules) {
      command.append(' ').append(put(Site.built(checkout, module, ".deb")));
    }
    return sh(command.toString());
  }

  /** Copies a provisioned folder to the boot partition, and returns its path there. */
  String putOnCard(Path folder) throws Exception {
    String card = "/boot/firmware/" + folder.getFileName();
    // FAT has no owners or modes.
    sh(
        "mkdir -p /boot/firmware; cp -R %s /boot/firmware; chmod -R 755 %s"
            .formatted(put(folder), card));
    return card;
  }

  /** Adds to the service's unit, from its next start. */
  void override(String name, String settings) throws Exception {
    write("/etc/systemd/system/ringlet.service.d/" + name + ".conf", "[Service]\n" + settings);
    sh("systemctl daemon-reload");
  }

  String property(String name) throws Exception {
    return sh("systemctl show ringlet --value --property " + name);
  }

  /** Waits until the service's present process has logged that it is ready, and returns its id. */
  String awaitReady() throws Exception {
    await(
        """
        pid=$(systemctl show ringlet --value --property MainPID)
        [ "$pid" != 0 ]
        journalctl --boot _PID="$pid" --grep 'is ready'
        """);
    return property("MainPID");
  }

  String restart() throws Exception {
    sh("systemctl restart ringlet");
    return awaitReady();
  }

  JsonNode status() throws Exception {
    return Programs.JSON.readTree(sh("ringlet status --json"));
  }

  String journal() throws Exception {
    return run("journalctl --unit ringlet --lines 200").output();
  }

  /** The container's script then cleans up, which it could not if it were killed itself. */
  void cutPower() {
    findInit().ifPresent(ProcessHandle::destroyForcibly);
    container.process().onExit().completeOnTimeout(null, 1, TimeUnit.MINUTES).join();
  }
}
