package org.ringlet.node.doctor;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.ringlet.hal.bus.PiModel;

/** What the kernel and the firmware say of the board, its power supply and its card. */
final class BoardHealth {
  private static final Pattern THROTTLED = Pattern.compile("throttled=0x(\\p{XDigit}{1,8})");
  private static final long UNDERVOLTAGE_NOW = 1;
  private static final long UNDERVOLTAGE_SINCE_BOOT = 1 << 16;
  private static final long FIRMWARE_TIMEOUT_S = 5;

  /** An eMMC counts its life in tenths: 0x09 is 80 to 90% used, and 0x0b is past its end. */
  private static final Pattern LIFE_NEARLY_USED = Pattern.compile("(?i)0x0[9ab]");

  /** 2 means that 80% of its spare blocks are used, and 3 is urgent. */
  private static final Pattern SPARES_NEARLY_USED = Pattern.compile("(0x)?0[23]");

  private static final String MEND_SUPPLY = "use a stronger supply, or a shorter, thicker cable";
  private static final String MEND_CARD = "copy the node's folder and replace the card";

  private final Path root;
  private final Supplier<String> throttled;

  private record Mount(String device, String point, String type, List<String> options) {}

  /**
   * Reads below {@code root}, the top of the file system.
   *
   * @param throttled gives the output of {@code vcgencmd get_throttled}, or nothing
   */
  BoardHealth(Path root, Supplier<String> throttled) {
    this.root = root;
    this.throttled = throttled;
  }

  static BoardHealth ofThisMachine() {
    return new BoardHealth(Path.of("/"), BoardHealth::askFirmware);
  }

  Finding board() {
    Optional<PiModel> model = PiModel.detect(root);
    if (model.isEmpty()) {
      return Finding.skipped(
          "board", "no Raspberry Pi, so HATs and GPIO do not work here; UDP and RNodes do");
    }
    String name = model.get().name();
    return model.get().armv6()
        ? Finding.failed(
            "board", name + " is ARMv6 and not supported; use a Zero 2 W or a Pi 2 to 5")
        : Finding.ok("board", name);
  }

  Finding power() {
    Matcher firmware = THROTTLED.matcher(throttled.get());
    boolean answered = firmware.find();
    long flags = answered ? Long.parseLong(firmware.group(1), 16) : 0;
    String alarm = voltageAlarm();
    if (alarm.equals("1") || (flags & UNDERVOLTAGE_NOW) != 0) {
      return Finding.failed("power", "undervoltage now; " + MEND_SUPPLY);
    }
    if ((flags & UNDERVOLTAGE_SINCE_BOOT) != 0) {
      return Finding.warning("power", "there has been undervoltage since the boot; " + MEND_SUPPLY);
    }
    if (answered) {
      return Finding.ok("power", "no undervoltage since the boot");
    }
    return alarm.isEmpty()
        ? Finding.skipped("power", "this machine does not report undervoltage")
        : Finding.ok("power", "no undervoltage now; run as root to see earlier dips");
  }

  private String voltageAlarm() {
    try (Stream<Path> monitors = Files.list(root.resolve("sys/class/hwmon"))) {
      return monitors
          .filter(monitor -> read(monitor.resolve("name")).equals("rpi_volt"))
          .map(monitor -> read(monitor.resolve("in0_lcrit_alarm")))
          .findFirst()
          .orElse("");
    } catch (IOException none) {
      return "";
    }
  }

  /** The card or disk that holds this directory, whose path has no links in it. */
  Finding card(Path directory) {
    Optional<Mount> found = mountOf(directory);
    if (found.isEmpty()) {
      return Finding.skipped("card", "this machine does not list its mounts");
    }
    Mount mount = found.get();
    String partition = mount.device.substring(mount.device.lastIndexOf('/') + 1);
    Path disk = root.resolve("sys/block").resolve(partition.replaceFirst("p\\d+$", ""));
    if (mount.options.contains("ro") || read(disk.resolve("ro")).equals("1")) {
      return Finding.failed(
          "card",
          "%s is read-only, so readings do not survive a restart; unless you set that, %s"
              .formatted(mount.point, MEND_CARD));
    }
    List<String> signs = new ArrayList<>();
    String errors = read(root.resolve("sys/fs/ext4").resolve(partition).resolve("errors_count"));
    if (errors.matches("[1-9]\\d*")) {
      signs.add("its file system has had " + errors + " errors");
    }
    if (LIFE_NEARLY_USED.matcher(read(disk.resolve("device/life_time"))).find()) {
      signs.add("over 80% of its rated life is used");
    }
    if (SPARES_NEARLY_USED.matcher(read(disk.resolve("device/pre_eol_info"))).matches()) {
      signs.add("its spare blocks are running out");
    }
    if (!signs.isEmpty()) {
      return Finding.warning(
          "card",
          "%s is worn: %s; %s".formatted(mount.device, String.join(", and ", signs), MEND_CARD));
    }
    return mount.type.equals("tmpfs") || mount.device.equals("overlayroot")
        ? Finding.warning("card", directory + " is in memory, and a reboot loses it; move 'state'")
        : Finding.ok("card", mount.device + " is writable and reports no wear");
  }

  /** A later mount hides earlier ones at and below its mount point. */
  private Optional<Mount> mountOf(Path directory) {
    return read(root.resolve("proc/mounts"))
        .lines()
        .map(line -> line.split(" ", -1))
        .filter(fields -> fields.length >= 4)
        .map(f -> new Mount(f[0], f[1].replace("\\040", " "), f[2], List.of(f[3].split(",", -1))))
        .filter(mount -> (directory + "/").startsWith(mount.point.replaceFirst("/?$", "/")))
        .reduce((earlier, later) -> later);
  }

  private static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), StandardCharsets.UTF_8).strip();
    } catch (IOException absent) {
      return "";
    }
  }

  private static String askFirmware() {
    try {
      Process process = new ProcessBuilder("vcgencmd", "get_throttled").start();
      try {
        return process.waitFor(FIRMWARE_TIMEOUT_S, TimeUnit.SECONDS)
            ? new String(process.getInputStream().readAllBytes(), StandardCharsets.US_ASCII)
            : "";
      } finally {
        process.destroy();
      }
    } catch (IOException notInstalled) {
      return "";
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return "";
    }
  }
}
