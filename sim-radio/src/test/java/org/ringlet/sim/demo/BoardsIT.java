package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.hal.hat.Hat;
import org.ringlet.hal.model.Air;
import org.ringlet.hal.model.ChipModel;
import org.ringlet.hal.model.KernelModel;
import org.ringlet.hal.model.KernelModel.Pi;

/**
 * The installed service, in its sandbox, on an ARM Java under QEMU. Everything down to Pi4J's
 * native libraries is real; the kernel's drivers and the chips are models.
 */
class BoardsIT {
  private enum Arm {
    ARM64("arm64", "aarch64", "aarch64"),
    ARMHF("armhf", "arm", "armv7");

    final String debian;
    final String qemu;
    final String sqlite;

    Arm(String debian, String qemu, String sqlite) {
      this.debian = debian;
      this.qemu = qemu;
      this.sqlite = sqlite;
    }
  }

  @TempDir Path folder;

  /** Between them the rows have each chip and each board at both word sizes. */
  @ParameterizedTest
  @Execution(ExecutionMode.CONCURRENT)
  @CsvSource({
    "meshadv-pi-900m30s, PI_4, ARM64, PI_5, ARMHF",
    "adafruit-rfm95, PI_4, ARMHF, PI_5, ARM64"
  })
  void aReadingCrossesTheAir(String preset, Pi gatewayPi, Arm gatewayArm, Pi nodePi, Arm nodeArm)
      throws Exception {
    Hat hat =
        Hat.PRESETS.stream().filter(each -> each.name().equals(preset)).findAny().orElseThrow();
    try (Air air = new Air();
        Site site = new Site(folder)) {
      // Its wide channel makes for the shortest frames, and it has no duty cycle to wait for.
      site.provision("--gateway base --node barn --region US915 --hat " + preset);
      site.configure("barn", "[[sensor]]\nname = 'air'\ntype = 'bme280'\nevery = '1m'\n");
      Machine gateway = board(site, "base", gatewayPi, gatewayArm, "node", "gateway");
      Machine node = board(site, "barn", nodePi, nodeArm, "node");
      ChipModel gatewayChip = air.add(hat);
      ChipModel nodeChip = air.add(hat);
      try (KernelModel gatewayKernel = start(gateway, gatewayPi, gatewayChip);
          KernelModel nodeKernel = start(node, nodePi, nodeChip)) {
        for (Machine each : List.of(node, gateway)) {
          each.await("journalctl --unit ringlet --grep 'is ready|Failed with result'");
          assertFalse(each.journal().contains("Failed with result"), each.journal());
          assertTrue(each.status().at("/radios/0/problem").isNull(), each.sh("ringlet status"));
        }
        node.await(
            "the BME280's temperature at the gateway",
            () -> site.readings().stream().anyMatch(row -> row.contains("\"temperature\",23.72,")));

        assertFalse(nodeChip.sent().isEmpty() || gatewayChip.sent().isEmpty());
        assertEquals(List.of(), air.violations());
        assertEquals(List.of(), gatewayKernel.refusals());
        assertEquals(List.of(), nodeKernel.refusals());
        for (Machine each : List.of(node, gateway)) {
          assertEdgesArrive(each.status());
          each.sh("systemctl stop ringlet");
          assertEquals("success", each.property("Result"), each.journal());
        }
      }
    }
  }

  /** The driver also polls, so it would work without them, but miss one or more for each frame. */
  private static void assertEdgesArrive(JsonNode status) {
    long frames =
        status.at("/counters/frames_sent").asLong()
            + status.at("/counters/frames_received").asLong();
    assertTrue(
        status.at("/radios/0/counters/missed_interrupts").asLong() < frames, status::toString);
  }

  private static Machine board(Site site, String name, Pi pi, Arm arm, String... modules)
      throws Exception {
    Machine machine = site.boot("bookworm");
    // The class-data archive would be for the wrong Java, so no time is spent on it.
    machine.sh("dpkg-divert --rename --add /usr/bin/java");
    machine.install(Site.PROJECT, modules);
    machine.sh("dpkg-divert --rename --remove /usr/bin/java");
    // Before Java is emulated, which would only make this slow.
    machine.putOnCard(site.folderOf(name));
    machine.sh("/usr/share/ringlet/bin/takeover /etc/ringlet ringlet /boot/firmware");
    addDevices(machine, pi);
    emulate(machine, arm);
    return machine;
  }

  /** Each device file is another /dev/null, which the stand-in tells apart by its name. */
  private static void addDevices(Machine machine, Pi pi) throws Exception {
    machine.write(
        "/srv/cpuinfo", "Revision\t: %s\nModel\t\t: %s\n".formatted(pi.revision, pi.model));
    machine.sh(
        """
        device() { mknod -m 660 /dev/$1 c 1 3; chgrp $2 /dev/$1; }
        device spidev0.0 spi
        device spidev0.1 spi
        device i2c-1 i2c
        mkdir -p /srv/bus/i2c/devices/i2c-1
        for chip in %s; do
          device $chip gpio
          mkdir -p /srv/bus/gpio/devices/$chip
          echo 1:3 >/srv/bus/gpio/devices/$chip/dev
          ln -s /sys/bus/gpio /srv/bus/gpio/devices/$chip/subsystem
        done
        """
            .formatted(String.join(" ", pi.gpioChips())));
    machine.override("board", "BindReadOnlyPaths=/srv/cpuinfo:/proc/cpuinfo /srv/bus:/sys/bus\n");
  }

  /**
   * An emulated Java cannot start child processes. So there is no watchdog, which needs
   * systemd-notify, and SQLite is told the processor, for which it would ask uname.
   */
  private static void emulate(Machine machine, Arm arm) throws Exception {
    machine.write(
        "/opt/arm/bin/java",
        """
        #!/bin/sh
        root=/mnt/roots/%1$s
        exec /mnt/roots/qemu/usr/bin/qemu-%2$s-static -L $root -E LD_PRELOAD=$root/kernel/libc.so \\
          $root/usr/lib/jvm/java-17-openjdk-%1$s/bin/java -Djna.library.path=$root/kernel \\
          -Dorg.sqlite.osinfo.architecture=%3$s -XX:TieredStopAtLevel=1 "$@"
        """
            .formatted(arm.debian, arm.qemu, arm.sqlite));
    machine.sh("chmod 755 /opt/arm/bin/java");
    // Java lists a folder of its settings, and under 32-bit emulation that fails on ext4.
    String settings = "/mnt/roots/%1$s/usr/lib/jvm/java-17-openjdk-%1$s/conf".formatted(arm.debian);
    machine.sh("cp -RL %1$s /run/arm-conf; mount --bind /run/arm-conf %1$s".formatted(settings));
    machine.write("/etc/default/ringlet", "JAVA_HOME=/opt/arm\n");
    machine.override("emulation", "WatchdogSec=0\n");
  }

  private static KernelModel start(Machine machine, Pi pi, ChipModel chip) throws Exception {
    KernelModel kernel = new KernelModel(pi, chip, machine.shared.resolve("kernel.socket"));
    machine.sh("systemctl start ringlet");
    return kernel;
  }
}
