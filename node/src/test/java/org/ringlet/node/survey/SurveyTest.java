package org.ringlet.node.survey;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.node.daemon.Desk.assertHas;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.hal.Storage;
import org.ringlet.hal.driver.Timeouts;
import org.ringlet.hal.hat.Hat;
import org.ringlet.hal.hat.HatRadio;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;
import org.ringlet.hal.lora.Region;
import org.ringlet.hal.model.Air;
import org.ringlet.hal.model.ChipModel;
import org.ringlet.node.config.RadioSettings;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.daemon.Desk;
import org.ringlet.node.text.BadInputException;
import picocli.CommandLine;

class SurveyTest {
  /** In a sub-band of 0.1%, which is 3.6 s an hour. */
  private static final LoraSettings LORA =
      new LoraSettings(Region.EU868, 868_950_000, new Modulation(7, 125_000, 5, 8), 14, 2);

  private static final Reception LEVEL = new Reception(Radio.EVERYONE, 0, -100, 2.5);
  private static final List<NetworkKey> KEYS = List.of(NetworkKey.random(0, new Random(1)));

  private final List<Row> rows = new ArrayList<>();

  /** Keeps what is sent, and takes no time. */
  private static final class Recorder implements Radio {
    final List<byte[]> sent = new ArrayList<>();
    Receiver receiver = (frame, reception) -> {};

    @Override
    public RadioProfile profile() {
      return LORA.profile(0);
    }

    @Override
    public void start(Receiver receiver) {
      this.receiver = receiver;
    }

    @Override
    public boolean transmit(byte[] frame, int station, boolean senseFirst) {
      return sent.add(frame);
    }

    @Override
    public Map<String, Long> counters() {
      return Map.of();
    }

    @Override
    public void close() {}
  }

  @Test
  void eachLossIsLoggedInItsDirection() {
    Tally tally = new Tally(LORA, rows::add);
    // Probe 1 is lost, the answer to 2 is lost, that to 3 is held back, and 5 is never explained.
    LoraSettings weaker = new LoraSettings(Region.EU868, 868_950_000, LORA.modulation(), 10, 5);
    List<String> shown = new ArrayList<>();
    Responder responder =
        new Responder(
            weaker,
            answer -> {
              if (answer.probe() != 2 && answer.probe() != 3) {
                tally.onAnswer(answer, LEVEL).ifPresent(shown::add);
              }
              return answer.probe() != 3;
            });
    for (int number = 0; number <= 5; number++) {
      tally.onProbe(number, Instant.EPOCH, Place.at(100));
      if (number != 1 && number != 5) {
        responder.onMessage(new Transceiver.Heard(1, probe(number), LEVEL));
      }
    }
    assertHas(tally.finish(), "1 of 5 out and 1 of 3 back; 1 more");
    assertEquals(
        List.of(
            "0,out,100.0,121.0,1,-100.0,2.50,10.0,,",
            "0,back,100.0,117.0,1,-100.0,2.50,10.0,,",
            "1,out,100.0,145.0,0,,,,,",
            "2,back,100.0,141.0,0,,,,,",
            "4,out,100.0,121.0,1,-100.0,2.50,10.0,,",
            "4,back,100.0,117.0,1,-100.0,2.50,10.0,,",
            "5,either,100.0,141.0,0,,,,,"),
        rows.stream().map(row -> row.csv().split(",", 2)[1]).toList());
    assertEquals(
        "out -100 dBm, margin 10.0 dB, loss 20%   back -100 dBm, margin 10.0 dB, loss 33%",
        shown.get(1));
  }

  @Test
  void aLongSilenceIsLoggedAsItGoes() {
    Tally tally = new Tally(LORA, rows::add);
    for (int number = 0; number < 100; number++) {
      tally.onProbe(number, Instant.EPOCH, Place.UNKNOWN);
    }
    assertEquals(100 - Message.HISTORY, rows.size());
    assertFalse(tally.wasAnswered());
  }

  @Test
  void theDutyCycleHoldsAcrossRuns() throws IOException {
    Storage storage = new MemoryStorage();
    Recorder radio = new Recorder();
    for (int run = 0; run < 10; run++) {
      Transceiver transceiver = new Transceiver(radio, 1, KEYS, storage);
      for (int number = 0; number < 100; number++) {
        transceiver.send(probe(number));
      }
      assertTrue(transceiver.untilProbeUs() > 0);
    }
    long airtimeUs = radio.sent.size() * radio.profile().airtimeUs(Transceiver.FRAME_BYTES);
    assertTrue(airtimeUs > 0 && airtimeUs <= 3_600_000, airtimeUs + " us");
  }

  @Test
  void alteredAndReplayedProbesDrawNoAnswer() throws Exception {
    Recorder walker = new Recorder();
    new Transceiver(walker, 1, KEYS, new MemoryStorage()).send(probe(0));
    byte[] genuine = walker.sent.get(0);
    Recorder radio = new Recorder();
    Transceiver transceiver = new Transceiver(radio, 2, KEYS, new MemoryStorage());
    for (int i = 0; i < genuine.length; i++) {
      byte[] altered = genuine.clone();
      altered[i] ^= 1;
      radio.receiver.onFrame(altered, LEVEL);
      assertEquals(Optional.empty(), transceiver.receive(transceiver.nowUs()));
    }
    Responder responder = new Responder(LORA, transceiver::send);
    for (int i = 0; i < 3; i++) {
      radio.receiver.onFrame(genuine.clone(), LEVEL);
      responder.onMessage(transceiver.receive(transceiver.nowUs()).orElseThrow());
    }
    assertEquals(1, radio.sent.size());
  }

  @Test
  void twoProvisionedNodesSurveyThroughTheirChips(@TempDir Path folder) throws Exception {
    Desk.provision(folder, "--node mast --node walker --hat meshadv-mini --region US");
    try (Air air = new Air()) {
      StringWriter mastOut = new StringWriter();
      CommandLine mast = command(air, -90, mastOut);
      Thread responding = new Thread(() -> mast.execute("--respond", "--config", folder + "/mast"));
      responding.start();
      try {
        Await.until("the responder", () -> mastOut.toString().contains("Responding"));
        assertHas(
            Desk.ringlet("survey --respond --config", folder.resolve("mast")).err(), "stop it");
        // On a loaded machine an answer can come too late, so it walks until one is in time.
        Path log = folder.resolve("walk.csv");
        String flags = "mast --count 2 --interval 1ms --distance 1,2km --log %s --config %s/walker";
        Await.until(
            "an answer",
            () -> {
              Files.deleteIfExists(log);
              CommandLine walker = command(air, -80, new StringWriter());
              return walker.execute(flags.formatted(log, folder).split(" ", -1)) == 0;
            });
        assertHas(Files.readString(log), "distance_m,path_loss_db,heard");
        assertHas(Files.readString(log), ",out,1200.0,108.0,1,-90.0,5.00,12.5,,");
        assertHas(Files.readString(log), ",back,1200.0,98.0,1,-80.0,");
      } finally {
        responding.interrupt();
        responding.join();
      }
      assertEquals(List.of(), air.violations());
    }
  }

  @Test
  void positionsComeFromGpsdWhileItHasAFix() throws Exception {
    AtomicLong nowUs = new AtomicLong();
    InetAddress loopback = InetAddress.getLoopbackAddress();
    try (ServerSocket server = new ServerSocket(0, 1, loopback);
        Gpsd gpsd =
            new Gpsd(new InetSocketAddress(loopback, server.getLocalPort()), null, nowUs::get)) {
      try (Socket client = server.accept()) {
        var in = new InputStreamReader(client.getInputStream(), StandardCharsets.US_ASCII);
        assertHas(new BufferedReader(in).readLine(), "?WATCH=");
        report(client, "{'class':'SKY','satellites':[{'PRN':1}]}\n{'cla\n" + "x".repeat(10_000));
        report(client, "{'class':'TPV','mode':1,'lat':0,'lon':0}");
        report(client, "{'class':'TPV','mode':3,'lat':60.0,'lon':8.0}");
        report(client, "{'class':'TPV','mode':3,'lat':60.0,'lon':8.01}");
        Await.until("a fix", () -> gpsd.get().distanceM() > 0);
        assertEquals(556, gpsd.get().distanceM(), 0.5);
      }
      nowUs.set(Gpsd.STALE_US + 1);
      assertEquals(Place.UNKNOWN, gpsd.get());
      try (Socket again = server.accept()) {
        report(again, "{'class':'TPV','mode':2,'lat':60.01,'lon':8.0}");
        Await.until("a new fix", () -> gpsd.get().distanceM() > 0);
        assertEquals(1112, gpsd.get().distanceM(), 0.5);
      }
    }
  }

  @Test
  void distancesCanBeTyped() throws Exception {
    assertThrows(BadInputException.class, () -> TypedDistances.parse("1,200"));
    TypedDistances typed = new TypedDistances(Place.UNKNOWN);
    StringWriter err = new StringWriter();
    byte[] keys = "far\n250 m\r\n".getBytes(StandardCharsets.US_ASCII);
    typed.follow(new ByteArrayInputStream(keys), new PrintWriter(err));
    Await.until("the distance", () -> typed.get().equals(Place.at(250)));
    assertHas(err.toString(), "not \"far\"");
  }

  private static void report(Socket client, String json) throws IOException {
    byte[] line = (json.replace('\'', '"') + "\r\n").getBytes(StandardCharsets.US_ASCII);
    client.getOutputStream().write(line);
  }

  private static CommandLine command(Air air, int rssiDbm, StringWriter out) {
    Hat hat = Hat.named("meshadv-mini");
    ChipModel chip = air.add(hat);
    chip.hearAt(rssiDbm, 5);
    SurveyCommand survey =
        new SurveyCommand(
            radio ->
                new HatRadio(chip, hat, ((RadioSettings.OnHat) radio).lora(), Timeouts.DEFAULT),
            InputStream.nullInputStream());
    return new CommandLine(survey).setOut(new PrintWriter(out)).setErr(new PrintWriter(out));
  }

  private static Message probe(int number) {
    return new Message(false, 2, 7, number, 14, 2, 0, 0, Double.NaN, Double.NaN);
  }
}
