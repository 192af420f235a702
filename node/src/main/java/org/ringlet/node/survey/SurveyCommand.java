package org.ringlet.node.survey;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.FileStorage;
import org.ringlet.hal.Radio;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.cli.TopLevelCommand;
import org.ringlet.node.command.ConfigOption;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.config.RadioSettings;
import org.ringlet.node.daemon.Resources;
import org.ringlet.node.daemon.StateLock;
import org.ringlet.node.install.SettingsOrder;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Durations;
import org.tinylog.Logger;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "survey", description = "Measure a LoRa link both ways while you walk a site.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class SurveyCommand implements TopLevelCommand, Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private ConfigOption config;
  @Mixin private PlaceOptions placeOptions;

  @Parameters(arity = "0..1", paramLabel = "NODE", description = "The node that responds.")
  private @Nullable String peer;

  @Option(names = "--respond", description = "Be the end that stays put, until stopped.")
  private boolean respond;

  @Option(names = "--log", paramLabel = "FILE", description = "Write a new CSV file.")
  private @Nullable Path log;

  @Option(names = "--interval", paramLabel = "TIME", description = "Between probes. Default: 2s.")
  private String interval = "2s";

  @Option(names = "--count", paramLabel = "N", description = "Default: until stopped.")
  private int count = Integer.MAX_VALUE;

  private final Resources parts = new Resources();
  private final Function<RadioSettings, Radio> drivers;
  private final InputStream keyboard;

  public SurveyCommand() {
    this(RadioSettings::get, System.in);
  }

  SurveyCommand(Function<RadioSettings, Radio> drivers, InputStream keyboard) {
    this.keyboard = keyboard;
    this.drivers = drivers;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (respond == (peer != null)) {
      throw new BadInputException(
          "run 'ringlet survey --respond' on one node, and 'ringlet survey ITS_NAME' on the other");
    }
    if (respond && log != null) {
      throw new BadInputException("--log goes with the node that walks, which logs both ways");
    }
    if (count < 1) {
      throw new BadInputException("--count must be 1 or more");
    }
    NodeSettings settings = NodeSettings.read(SettingsOrder.inForce(config.folder()));
    // The logger cannot start once Java is shutting down, so it is used before.
    Logger.debug("Surveying as {}", settings.name());
    // Ctrl-C is the usual end, and must still log the last losses and stop the radio.
    Runtime.getRuntime().addShutdownHook(new Thread(parts::close, "survey shutdown"));
    try {
      for (RadioSettings radio : settings.radios()) {
        if (radio.modem().isPresent()) {
          return survey(settings, radio, radio.modem().get());
        }
      }
      throw settings.toml().error("a survey needs a HAT or an RNode, and this node has neither");
    } catch (UncheckedIOException e) {
      throw new IOException("cannot write to " + log + ": " + e.getMessage(), e);
    } finally {
      parts.close();
    }
  }

  private int survey(NodeSettings settings, RadioSettings radio, LoraSettings lora)
      throws IOException, InterruptedException {
    PrintWriter out = spec.commandLine().getOut();
    if (peer == null) {
      Transceiver transceiver = start(settings, radio);
      Responder responder = new Responder(lora, transceiver::send);
      out.println("Responding. On the other node, run: ringlet survey " + settings.name());
      while (true) {
        transceiver
            .receive(transceiver.nowUs() + Durations.HOUR_US)
            .ifPresent(responder::onMessage);
      }
    }
    int target = settings.names().resolve(peer).value();
    if (target == settings.address().value()) {
      throw new BadInputException("that is this node; name the one that responds");
    }
    long intervalUs = Durations.parseUs(interval);
    Supplier<Place> places = placeOptions.open(parts, keyboard, spec.commandLine().getErr());
    Transceiver transceiver = start(settings, radio);
    Tally tally = new Tally(lora, log == null ? row -> {} : openLog(log));
    parts.push(() -> out.println(tally.finish()));
    new Walker(transceiver, lora, target, tally, out).walk(count, intervalUs, places);
    return tally.wasAnswered() ? 0 : 1;
  }

  private Transceiver start(NodeSettings settings, RadioSettings radio) throws IOException {
    FileStorage storage = FileStorage.open(settings.stateDirectory());
    if (!StateLock.tryTake(settings.stateDirectory(), parts)) {
      throw new IOException("the node has the radio; stop it first: sudo systemctl stop ringlet");
    }
    Radio driver = drivers.apply(radio);
    parts.push(driver);
    return new Transceiver(driver, settings.address().value(), settings.keysInForce(), storage);
  }

  /** Each row goes to the card at once, since a walk may end with a flat battery. */
  private static Consumer<Row> openLog(Path file) throws IOException {
    try {
      Files.writeString(file, Row.HEADER + "\n", StandardOpenOption.CREATE_NEW);
    } catch (FileAlreadyExistsException e) {
      throw new BadInputException(file + " exists already; choose another name");
    }
    return row -> {
      try {
        Files.writeString(
            file, row.csv() + "\n", StandardOpenOption.APPEND, StandardOpenOption.DSYNC);
      } catch (IOException e) {
        throw new UncheckedIOException(String.valueOf(e.getMessage()), e);
      }
    };
  }
}
