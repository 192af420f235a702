package org.ringlet.node.doctor;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.node.daemon.Desk.assertHas;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.node.daemon.Desk;
import org.ringlet.node.doctor.Finding.Verdict;

class DoctorTest {
  @TempDir Path root;

  @ParameterizedTest
  @CsvSource({"9000c1, FAILED", "c041a0, OK", "0000, SKIPPED"})
  void anArmv6BoardIsUnsupported(String revision, Verdict verdict) throws IOException {
    write("proc/cpuinfo", "Revision\t: " + revision);
    assertEquals(verdict, new BoardHealth(root, () -> "").board().verdict());
  }

  @ParameterizedTest
  @CsvSource({
    "1, '', FAILED",
    "0, throttled=0x50005, FAILED",
    "0, throttled=0x50000, WARNING",
    "0, throttled=0x80000, OK",
    "0, VCHI initialization failed, OK",
    "'', '', SKIPPED"
  })
  void undervoltageIsSeen(String alarm, String firmware, Verdict verdict) throws IOException {
    write("sys/class/hwmon/hwmon1/name", "rpi_volt");
    write("sys/class/hwmon/hwmon1/in0_lcrit_alarm", alarm);
    assertEquals(verdict, new BoardHealth(root, () -> firmware).power().verdict());
  }

  @ParameterizedTest
  @CsvSource({
    "rw, sys/fs/ext4/mmcblk0p2/errors_count, 0, OK",
    "ro, sys/fs/ext4/mmcblk0p2/errors_count, 0, FAILED",
    "rw, sys/block/mmcblk0/ro, 1, FAILED",
    "rw, sys/fs/ext4/mmcblk0p2/errors_count, 12, WARNING",
    "rw, sys/block/mmcblk0/device/life_time, 0x01 0x02, OK",
    "rw, sys/block/mmcblk0/device/life_time, 0x02 0x0a, WARNING",
    "rw, sys/block/mmcblk0/device/pre_eol_info, 0x03, WARNING"
  })
  void aWornOrReadOnlyCardIsSeen(String mode, String file, String content, Verdict verdict)
      throws IOException {
    write(
        "proc/mounts",
        "/dev/mmcblk0p2 / ext4 %s,errors=remount-ro 0 0\n/dev/sda1 /var/lib/ring vfat ro 0 0"
            .formatted(mode));
    write(file, content);
    Finding card = new BoardHealth(root, () -> "").card(Path.of("/var/lib/ringlet"));
    assertEquals(verdict, card.verdict(), card.detail());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"password = 'hunter2'", "password = hunter2", "url = 'mqtt://u:hunter2@h'"})
  void theReportHasNoSecretAndOverwritesNothing(String line) throws IOException {
    Desk.provision(root, "--gateway gw");
    Files.writeString(root.resolve("gw/node.toml"), "[mqtt]\n" + line, StandardOpenOption.APPEND);
    Path report = root.resolve("report.txt");
    String command = "doctor --config " + root.resolve("gw") + " --report";
    Desk.ringlet(command, report);
    String text = Files.readString(report);
    assertHas(text, "board: ");
    assertHas(text, "# status");
    Matcher key =
        Pattern.compile("\\p{XDigit}{64}")
            .matcher(Files.readString(root.resolve("gw/network.keys")));
    assertTrue(key.find());
    assertFalse(text.contains(key.group()) || text.contains("hunter2"), text);
    assertEquals(2, Desk.ringlet(command, report).status());
  }

  private void write(String file, String content) throws IOException {
    Files.createDirectories(root.resolve(file).getParent());
    Files.writeString(root.resolve(file), content + "\n");
  }
}
