package org.ringlet.node.daemon;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.FileStorage;
import org.ringlet.hal.Radio;
import org.ringlet.hal.Storage;
import org.ringlet.hal.Threads;
import org.ringlet.hal.device.Output;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Application;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.capture.LiveCapture;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.config.LeafSettings;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.config.RadioSettings;
import org.ringlet.node.control.ControlServer;
import org.ringlet.node.control.ControlServer.RadioState;
import org.ringlet.node.control.CoreAccess;
import org.ringlet.node.copy.Copies;
import org.ringlet.node.core.change.Installer;
import org.ringlet.node.install.BoardInstaller;
import org.ringlet.node.install.TrialStorage;
import org.ringlet.node.service.NodeServices;
import org.tinylog.Logger;

/** A whole node: radios, storage, devices, services, control channel and users' applications. */
public final class RunningNode implements AutoCloseable {

  private static final Duration SAMPLE_POLL = Duration.ofMillis(20);

  /** What to do if not one radio starts. */
  public enum WithoutRadio {
    FAIL,
    /** Keep trying, and meanwhile sample the sensors into the outbox. */
    WAIT
  }

  private final NodeSettings settings;
  private final Engine engine;
  private final NodeServices services;
  private final Copies copies;
  private final GroupCommit commit;

  private volatile CoapCaller groupCaller;

  private final Resources parts;

  private RunningNode(
      NodeSettings settings,
      List<Radio> radios,
      WithoutRadio without,
      LiveCapture.Options captured,
      @Nullable BoardInstaller installer,
      Resources parts)
      throws IOException {
    this.settings = settings;
    this.parts = parts;
    Path state = settings.stateDirectory();
    WatchedStorage storage = new WatchedStorage(FileStorage.at(state));
    // A second node must not touch the outputs of the first, so only the lock comes before them.
    claim(state, storage, parts);
    Map<NodeSettings.OutputSettings, Output> outputs = openOutputs(settings, parts);
    LiveCapture capture = captured.open(settings);
    parts.push(capture);
    Storage guarded =
        installer == null ? storage : new TrialStorage(storage, installer::isSoftwareOnTrial);
    commit = new GroupCommit(guarded);
    engine =
        new Engine(
            settings, radios, commit, capture, installer == null ? Installer.NONE : installer);
    parts.push(engine);
    NodeServices.Builder builder = NodeServices.builder(engine.mesh(), guarded, settings.name());
    outputs.forEach(
        (each, output) ->
            builder.output(each.name(), output, each.maxOn().orElse(null), each.allowed()));
    addSensors(settings, builder, parts);
    // Without an identity, any node could pose as a gateway.
    if (installer != null && settings.identity().isPresent()) {
      installer.setRunning(settings);
      builder.managed(
          RecentWarnings::text, () -> installer.restart().complete(BoardInstaller.Restart.NODE));
    }
    // At a stop, too, they come before anything that writes to the card.
    outputs.values().forEach(parts::push);
    engine.start(without == WithoutRadio.FAIL);
    services = builder.start();
    parts.push(services);
    storage.watch(engine.mesh());
    groupCaller = services.coap();
    settings.groups().forEach(engine.mesh()::join);
    // Its queue is bounded by what the copies let in.
    ExecutorService disk =
        new ThreadPoolExecutor(
            0,
            1,
            1,
            TimeUnit.MINUTES,
            new LinkedBlockingQueue<>(),
            task -> Threads.daemon("node copies", task),
            new ThreadPoolExecutor.DiscardPolicy());
    parts.push(disk::shutdown);
    copies =
        new Copies(engine.mesh(), disk, settings.copy(), ThreadLocalRandom.current().nextInt());
    parts.push(copies);
  }

  /** A gateway puts the command line's group requests under its downlink's budget. */
  public void callGroupsThrough(CoapCaller caller) {
    groupCaller = caller;
  }

  public static RunningNode start(NodeSettings settings) throws IOException {
    return start(settings, WithoutRadio.FAIL);
  }

  public static RunningNode start(NodeSettings settings, WithoutRadio without) throws IOException {
    return start(settings, without, new LiveCapture.Options(), null);
  }

  /** Without an installer, it takes no settings or software over the mesh. */
  public static RunningNode start(
      NodeSettings settings,
      WithoutRadio without,
      LiveCapture.Options captured,
      @Nullable BoardInstaller installer)
      throws IOException {
    return start(
        settings,
        settings.radios().stream().map(RadioSettings::get).toList(),
        without,
        captured,
        installer);
  }

  /** Takes a driver for each radio of the settings. */
  static RunningNode start(NodeSettings settings, List<Radio> radios, WithoutRadio without)
      throws IOException {
    return start(settings, radios, without, new LiveCapture.Options(), null);
  }

  private static RunningNode start(
      NodeSettings settings,
      List<Radio> radios,
      WithoutRadio without,
      LiveCapture.Options captured,
      @Nullable BoardInstaller installer)
      throws IOException {
    Resources parts = new Resources();
    try {
      RunningNode node = new RunningNode(settings, radios, without, captured, installer, parts);
      node.startControl();
      node.startApplications();
      return node;
    } catch (IOException | RuntimeException e) {
      parts.close();
      throw e;
    }
  }

  /** On a card that is full or read-only the socket cannot be made, and the node runs without. */
  private void startControl() {
    try {
      parts.push(
          ControlServer.start(
              settings, mesh(), engine::call, this::radios, copies, () -> groupCaller));
    } catch (IOException e) {
      Logger.warn("'ringlet status' and its like will get no answer: {}", e.getMessage());
    }
  }

  /** Takes the state directory for this node, and fails only if another node has it. */
  private static void claim(Path state, WatchedStorage storage, Resources parts)
      throws IOException {
    boolean free = true;
    try {
      FileStorage.open(state);
      free = StateLock.tryTake(state, parts);
    } catch (IOException e) {
      Logger.warn("{}", e.getMessage());
      storage.onFailure(e.getCause() instanceof IOException cause ? cause : e);
    }
    if (!free) {
      throw new IOException("a node is running already with its state in " + state);
    }
  }

  /** Opening an output puts it in its safe state. */
  private static Map<NodeSettings.OutputSettings, Output> openOutputs(
      NodeSettings settings, Resources parts) {
    Map<NodeSettings.OutputSettings, Output> outputs = new LinkedHashMap<>();
    for (NodeSettings.OutputSettings each : settings.outputs()) {
      Reopening.OfOutput output = new Reopening.OfOutput(each.opener());
      parts.push(output);
      outputs.put(each, output);
      try {
        output.device();
      } catch (IOException | RuntimeException | LinkageError e) {
        Logger.warn("Output {} is not in its safe state: {}", each.name(), e.getMessage());
      }
    }
    return outputs;
  }

  private static void addSensors(
      NodeSettings settings, NodeServices.Builder services, Resources parts) {
    for (NodeSettings.SensorSettings each : settings.sensors()) {
      Reopening.OfSensor sensor = new Reopening.OfSensor(each.opener());
      parts.push(sensor);
      services.sensor(each.name(), sensor, each.interval());
    }
  }

  /** One that fails is reported, and the node goes on relaying. */
  private void startApplications() {
    Iterator<Application> offered =
        ServiceLoader.load(Application.class, settings.plugins()).iterator();
    try {
      while (offered.hasNext()) {
        try {
          Application application = offered.next();
          application.start(mesh());
          parts.push(application::stop);
        } catch (Exception | ServiceConfigurationError | LinkageError e) {
          Logger.error(e, "An application did not start");
        }
      }
    } catch (ServiceConfigurationError | LinkageError e) {
      Logger.error("The applications cannot be loaded: {}", e.getMessage());
    }
  }

  public NodeSettings settings() {
    return settings;
  }

  public Mesh mesh() {
    return engine.mesh();
  }

  /** On a gateway: while something waits for a leaf, the leaf stays awake after its report. */
  public void setWaitingFor(Address leaf, boolean waiting) {
    engine.call(node -> node.setWaitingFor(leaf, waiting));
  }

  public CoreAccess core() {
    return engine::call;
  }

  public List<Address> revoked() {
    return core().get(node -> node.protocols().trust.keys().revoked());
  }

  /** On a leaf that sleeps: waits for the devices' first readings, and then ends the wake. */
  void finishWake(LeafSettings leaf, Consumer<Boolean> whenOver) {
    engine.call(
        node -> {
          if (services.hasSampledAll()) {
            Duration backIn = leaf.wakesEvery().minus(node.state().uptime());
            node.finishWake(backIn, leaf.maxAwake(), whenOver);
          } else {
            node.schedule(SAMPLE_POLL, () -> finishWake(leaf, whenOver));
          }
        });
  }

  /** For a {@link Watchdog}. It blocks while the node hangs. */
  public boolean isAlive() {
    return engine.isAlive();
  }

  public GroupCommit groupCommit() {
    return commit;
  }

  public NodeServices services() {
    return services;
  }

  public List<RadioState> radios() {
    List<RadioState> states = new ArrayList<>();
    for (RadioPump pump : engine.pumps()) {
      String label = settings.radios().get(states.size()).label();
      states.add(new RadioState(label, pump.problem(), pump.counters()));
    }
    return states;
  }

  @Override
  public void close() {
    parts.close();
  }
}
