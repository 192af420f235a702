package org.ringlet.node.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.ringlet.node.daemon.Desk.assertHas;

import java.io.IOException;
import java.net.DatagramSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Output;
import org.ringlet.hal.device.OutputProvider;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.device.SensorProvider;
import org.ringlet.hal.device.Settings;
import org.ringlet.hal.udp.UdpSettings;
import org.ringlet.node.api.Application;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.config.RadioSettings;
import org.ringlet.node.daemon.RunningNode.WithoutRadio;

class DaemonTest {
  private static final int PORT = Mesh.FIRST_USER_PORT;

  @TempDir Path directory;

  @Test
  void itsOwnerQuestionsANodeByNameOrAddress() throws Exception {
    // Longer than the path of a socket may be.
    Path deep = directory.resolve("d".repeat(120));
    try (Desk desk = new Desk(deep, "--gateway gw --node barn --network farm")) {
      RunningNode gateway = desk.start("gw");
      RunningNode barn = desk.start("barn");
      String address = gateway.mesh().address().toString();
      String named = "{\"address\":\"" + address + "\",\"name\":\"gw\"";
      Await.until("an uplink", () -> desk.ask("barn", "status").out().contains("through gw"));

      assertHas(desk.ask("barn", "status --json").out(), "\"parent\":" + named);
      assertHas(desk.ask("barn", "neighbours").out(), "gw (" + address + ")  udp");
      assertHas(desk.ask("barn", "neighbours --json").out(), "\"rssi_dbm\":null");
      assertHas(desk.ask("barn", "ping GW -c 2 -i 1ms").out(), "2 of 2 answered");
      assertHas(desk.ask("barn", "ping --json -c 1 " + address).out(), "\"answered\":1");
      assertHas(desk.ask("barn", "trace gw --json").out(), "\"to\":" + named);
      Desk.Result misspelt = desk.ask("gw", "ping bran");
      assertEquals(2, misspelt.status());
      assertHas(misspelt.err(), "did you mean \"barn\"?");
      Path state = barn.settings().stateDirectory();
      assertEquals("rwx------", mode(state));
      assertEquals("rw-------", mode(state.resolve("control.sock")));

      gateway.close();
      Desk.Result silent = desk.ask("barn", "ping gw -c 1 --timeout 50ms");
      assertEquals(1, silent.status());
      assertHas(silent.out(), "0 of 1 answered");
      assertHas(desk.ask("gw", "status").err(), "no node is running");
    }
  }

  private static String mode(Path path) throws IOException {
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(path));
  }

  @Test
  void aSecondDaemonLeavesTheFirstAlone() throws Exception {
    try (Desk desk = new Desk(directory, "--node a")) {
      desk.start("a");
      assertHas(assertThrows(IOException.class, () -> desk.start("a")).getMessage(), "already");
      assertEquals(0, desk.ask("a", "status").status());
    }
  }

  @Test
  void aMissingRadioStopsTheNodeAndTheDoctorSaysWhy() throws Exception {
    try (Desk desk = new Desk(directory, "--node a --rnode no-such-port --region EU868")) {
      assertHas(assertThrows(IOException.class, () -> desk.start("a")).getMessage(), "no-such");
      Files.setPosixFilePermissions(
          directory.resolve("a/network.keys"), PosixFilePermissions.fromString("rw-r--r--"));

      Desk.Result doctor = desk.ask("a", "doctor");
      assertEquals(1, doctor.status());
      assertHas(doctor.out(), "chmod 600");
      assertHas(doctor.out(), "region: EU868 at 869.525 MHz and 14 dBm; may send 10%");
      assertHas(doctor.out(), "no-such-port is missing; plug it in");
    }
  }

  @Test
  void aRadioThatComesLateIsStarted() throws Exception {
    try (Desk desk = new Desk(directory, "--node a --node b")) {
      assertEquals(0, desk.ask("a", "doctor").status());
      RadioSettings.Udp radio = (RadioSettings.Udp) desk.settings("a").radios().get(0);
      DatagramSocket squatter = new DatagramSocket(((UdpSettings.ToPeers) radio.udp()).bind());
      RunningNode late = desk.start("a", WithoutRadio.WAIT, radio.get());
      assertHas(desk.ask("a", "status").out(), "NOT STARTED");
      squatter.close();
      assertEquals(1, Desk.reach(desk.start("b"), late).hops().size());
    }
  }

  @Test
  void pluginsRunAndTheirFailuresStopNothing() throws Exception {
    try (Desk desk = new Desk(directory, "--node a --node b")) {
      plugIn(
          directory.resolve("a"),
          Map.of(
              Application.class, Broken.class.getName() + "\n" + Echo.class.getName(),
              SensorProvider.class, FileSensor.class.getName(),
              OutputProvider.class, FileOutput.class.getName()));
      Path level = directory.resolve("level");
      Path valve = directory.resolve("valve");
      desk.append(
          "a",
          """
          [[sensor]]
          name = "tank"
          type = "file"
          every = "100ms"
          path = '%s'
          [[output]]
          name = "valve"
          type = "file"
          path = '%s'
          """
              .formatted(level, valve));
      RunningNode node = desk.start("a");
      assertEquals("0.0", Files.readString(valve));
      assertHas(desk.ask("a", "doctor").out(), "sensor tank: the running node has it");

      try (BoardNode program = BoardNode.start(desk.config("b"))) {
        CompletableFuture<String> echo = new CompletableFuture<>();
        program.mesh().listen(PORT, back -> echo.complete(new String(back.payload(), UTF_8)));
        Await.until("a link", () -> !node.mesh().state().neighbours().isEmpty());
        program.mesh().send(program.addressOf("a"), PORT, "hello".getBytes(UTF_8), outcome -> {});
        assertEquals("hello", echo.get(Await.DEADLINE_S, TimeUnit.SECONDS));
      }

      Files.writeString(level, "1.5");
      Await.until("the mended sensor to be read", () -> !Files.exists(level));
      Await.until("a reading", () -> node.mesh().state().outbox() > 0);
      node.close();
      assertFalse(Files.exists(valve));
    }
  }

  private static void plugIn(Path folder, Map<Class<?>, String> services) throws IOException {
    Path jar = Files.createDirectory(folder.resolve("plugins")).resolve("mine.jar");
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
      for (Map.Entry<Class<?>, String> service : services.entrySet()) {
        out.putNextEntry(new JarEntry("META-INF/services/" + service.getKey().getName()));
        out.write(service.getValue().getBytes(UTF_8));
      }
    }
  }

  public static final class Broken implements Application {
    @Override
    public void start(Mesh mesh) throws IOException {
      throw new IOException("this application is meant to fail");
    }
  }

  public static final class Echo implements Application {
    @Override
    public void start(Mesh mesh) {
      mesh.listen(PORT, heard -> mesh.send(heard.source(), PORT, heard.payload(), outcome -> {}));
    }
  }

  abstract static class FileDevice {
    public String type() {
      return "file";
    }

    public Set<String> keys() {
      return Set.of("path");
    }
  }

  /** Opens only while its file holds a number, and consumes the file. */
  public static final class FileSensor extends FileDevice implements SensorProvider {
    @Override
    public Opener<Sensor> configure(Settings settings) {
      Path file = Path.of(settings.text("path"));
      return () -> {
        double metres = Double.parseDouble(Files.readString(file));
        Files.delete(file);
        return () -> List.of(new Measurement("level", metres, "m"));
      };
    }
  }

  /** Its file exists while it is open. */
  public static final class FileOutput extends FileDevice implements OutputProvider {
    @Override
    public Opener<Output> configure(Settings settings) {
      Path file = Path.of(settings.text("path"));
      return () -> {
        Output output =
            new Output() {
              @Override
              public void set(double value) throws IOException {
                Files.writeString(file, Double.toString(value));
              }

              @Override
              public double get() throws IOException {
                return Double.parseDouble(Files.readString(file));
              }

              @Override
              public void close() throws IOException {
                Files.delete(file);
              }
            };
        output.set(0);
        return output;
      };
    }
  }
}
