package org.ringlet.node.doctor;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.ringlet.hal.Radio;
import org.ringlet.hal.bus.PiModel;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.config.KeyFile;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.config.RadioSettings;
import org.ringlet.node.config.RadioTables;
import org.ringlet.node.control.ControlClient;
import org.ringlet.node.install.SettingsOrder;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;

/** Checks a board as far as it can, past any failure. It sends nothing and switches no output. */
final class Examination {
  private static final String IN_USE = "the running node has it; see 'ringlet status'";

  private final List<Finding> findings = new ArrayList<>();
  private final BoardHealth health = BoardHealth.ofThisMachine();
  private boolean running;

  @FunctionalInterface
  private interface Check {
    /** Returns what was found, or throws with what to mend. */
    String run() throws IOException;
  }

  private Examination() {}

  static List<Finding> of(Supplier<NodeFolder> folder) {
    Examination examination = new Examination();
    examination.check("java", Examination::java);
    examination.findings.add(examination.health.board());
    examination.findings.add(examination.health.power());
    try {
      examination.examine(SettingsOrder.inForce(folder.get()));
    } catch (BadInputException | IOException wrong) {
      examination.fail("configuration", wrong);
    }
    return examination.findings;
  }

  private boolean check(String name, Check check) {
    try {
      findings.add(Finding.ok(name, check.run()));
      return true;
    } catch (IOException | RuntimeException | LinkageError e) {
      fail(name, e);
      return false;
    }
  }

  /** The whole file is checked after its parts, which must not report one mistake twice. */
  private void fail(String name, Throwable failure) {
    String detail = String.valueOf(failure.getMessage());
    if (findings.stream().noneMatch(finding -> finding.detail().equals(detail))) {
      findings.add(Finding.failed(name, detail));
    }
  }

  private static String java() throws IOException {
    String arch = System.getProperty("os.arch");
    Path temporary = Path.of(System.getProperty("java.io.tmpdir"));
    Path probe;
    try {
      probe = Files.createTempFile(temporary, "ringlet", "");
    } catch (IOException e) {
      throw new IOException("cannot write to " + temporary + "; set -Djava.io.tmpdir", e);
    }
    boolean executable = probe.toFile().setExecutable(true) && Files.isExecutable(probe);
    Files.delete(probe);
    if (!executable) {
      throw new IOException(
          temporary + " is mounted noexec, and drivers unpack there; set -Djava.io.tmpdir");
    }
    return Runtime.version() + " on " + arch;
  }

  private void examine(NodeFolder folder) throws IOException {
    TomlSection toml = NodeFolder.readVersioned(folder.configFile());
    Path state = folder.stateDirectory(toml);
    running = ControlClient.isRunning(state);
    check("key", () -> "the folder holds " + KeyFile.readPrivate(folder.keyFile(toml)).entries());
    Finding card = health.card(nearestExisting(state).toRealPath());
    findings.add(card);
    // On a read-only card, advice about the folder's owner would mislead.
    if (card.verdict() != Finding.Verdict.FAILED) {
      check("state", () -> state(state));
    }
    try {
      RadioTables.read(toml, folder, lowered -> findings.add(Finding.warning("region", lowered)))
          .forEach(this::radio);
    } catch (BadInputException wrong) {
      fail("radio", wrong);
    }
    NodeSettings settings = NodeSettings.read(folder);
    findings.add(Finding.ok("configuration", settings.name() + " of " + settings.network()));
    findings.add(
        Finding.ok(
            "identity",
            settings.identity().isPresent()
                ? "matches the address; 'ringlet status' shows the keys that orders have brought"
                : "none, so any node can read and forge its messages; see docs/security.md"));
    settings.leaf().ifPresent(leaf -> check("leaf", () -> powerOff(leaf.powerOff())));
    check("names", () -> settings.names().members().size() + " nodes are named");
    for (NodeSettings.SensorSettings sensor : settings.sensors()) {
      device("sensor " + sensor.name(), () -> sample(sensor));
    }
  }

  private static String powerOff(List<String> command) throws IOException {
    if (command.isEmpty()) {
      return "has no power_off, so the board stays on";
    }
    String program = command.get(0);
    String[] folders =
        program.contains("/")
            ? new String[] {""}
            : System.getenv().getOrDefault("PATH", "").split(":", -1);
    if (Arrays.stream(folders).noneMatch(each -> Files.isExecutable(Path.of(each, program)))) {
      throw new IOException(
          "power_off names " + Spelling.quote(program) + ", which is no program here");
    }
    return "powers off with " + Spelling.quote(program);
  }

  private static Path nearestExisting(Path directory) {
    Path nearest = directory.toAbsolutePath();
    while (!Files.exists(nearest) && nearest.getParent() != null) {
      nearest = nearest.getParent();
    }
    return nearest;
  }

  private static String state(Path directory) throws IOException {
    Path nearest = nearestExisting(directory);
    if (!Files.isDirectory(nearest) || !Files.isWritable(nearest)) {
      throw new IOException(
          "cannot write to %s; run as its owner (sudo -u %s), or set 'state' in node.toml"
              .formatted(nearest, Files.getOwner(nearest).getName()));
    }
    if (Files.getFileStore(nearest).getUsableSpace() < 4 << 20) {
      throw new IOException("under 4 MiB are free for " + directory + "; make room");
    }
    return directory.toString();
  }

  private void radio(RadioSettings radio) {
    boolean reachable = true;
    if (radio instanceof RadioSettings.OnHat onHat) {
      findings.add(region(onHat.lora()));
      Path spi = Path.of("/dev/spidev0." + onHat.hat().spiDevice());
      reachable =
          check("spi", () -> access(spi, "run 'sudo raspi-config nonint do_spi 0' and reboot"));
      reachable &= check("gpio", Examination::gpio);
    } else if (radio instanceof RadioSettings.Rnode rnode) {
      findings.add(region(rnode.lora()));
      reachable =
          check("serial", () -> access(rnode.port(), "plug it in, and see /dev/serial/by-id"));
    }
    if (reachable) {
      device(radio.label(), () -> listen(radio));
    } else {
      findings.add(Finding.skipped(radio.label(), "the chip cannot be asked until that is mended"));
    }
  }

  private static Finding region(LoraSettings lora) {
    return Finding.ok(
        "region",
        "%s at %s MHz and %s dBm; may send %s%% of the time; SF%d at %s kHz%s"
            .formatted(
                lora.region(),
                Numbers.format(lora.frequencyHz() / 1e6),
                lora.powerDbm(),
                Numbers.format(100 * lora.subBand().dutyCycle()),
                lora.modulation().spreadingFactor(),
                Numbers.format(lora.modulation().bandwidthHz() / 1e3),
                lora.rnodes() ? ", with RNodes" : ""));
  }

  private static String gpio() throws IOException {
    List<Path> chips = PiModel.gpioChips(Path.of("/"));
    if (chips.isEmpty()) {
      throw new IOException("there is no /dev/gpiochipN; a HAT needs a Raspberry Pi");
    }
    for (Path chip : chips) {
      access(chip, "reboot");
    }
    return chips + " can be opened";
  }

  private static String access(Path device, String ifMissing) throws IOException {
    if (!Files.exists(device)) {
      throw new IOException(device + " is missing; " + ifMissing);
    }
    if (!Files.isReadable(device) || !Files.isWritable(device)) {
      throw new IOException(
          "no permission for %s; run 'sudo adduser %s %s' and log in again"
              .formatted(
                  device,
                  System.getProperty("user.name"),
                  Files.readAttributes(device, PosixFileAttributes.class).group().getName()));
    }
    return device + " can be opened";
  }

  private void device(String name, Check check) {
    if (running) {
      findings.add(Finding.skipped(name, IN_USE));
    } else {
      check(name, check);
    }
  }

  private static String listen(RadioSettings settings) throws IOException {
    try (Radio radio = settings.get()) {
      radio.start((frame, reception) -> {});
      return "starts and listens";
    }
  }

  private static String sample(NodeSettings.SensorSettings settings) throws IOException {
    try (Sensor sensor = settings.opener().open()) {
      return String.join(
          ", ",
          sensor.read().stream()
              .map(each -> each.name() + " " + Numbers.format(each.value()) + " " + each.unit())
              .toList());
    }
  }
}
