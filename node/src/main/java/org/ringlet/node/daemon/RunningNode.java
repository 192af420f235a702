package org.ringlet.node.daemon;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.ringlet.hal.FileStorage;
import org.ringlet.hal.Radio;
import org.ringlet.hal.Storage;
import org.ringlet.hal.Threads;
import org.ringlet.node.api.Application;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.capture.LiveCapture;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.config.RadioSettings;
import org.ringlet.node.control.ControlServer;
import org.ringlet.node.control.ControlServer.RadioState;
import org.ringlet.node.copy.Copies;
import org.ringlet.node.service.NodeServices;
import org.tinylog.Logger;

/** A whole node: radios, storage, devices, services, control channel and users' applications. */
public final class RunningNode implements AutoCloseable {
  /** Closing any channel to a locked file frees its lock, so this process keeps its own list. */
  private static final Set<Path> STATE_IN_USE = ConcurrentHashMap.newKeySet();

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
  private volatile CoapCaller groupCaller;

  /** In the order of closing, which is the reverse of opening. */
  private final Deque<AutoCloseable> parts;

  private RunningNode(
      NodeSettings settings,
      List<Radio> radios,
      WithoutRadio without,
      LiveCapture.Options captured,
      Deque<AutoCloseable> parts)
      throws IOException {
    this.settings = settings;
    this.parts = parts;
    Storage storage = FileStorage.open(settings.stateDirectory());
    lock(settings.stateDirectory().toRealPath(), parts);
    LiveCapture capture = captured.open(settings);
    parts.push(capture);
    engine = new Engine(settings, radios, storage, capture);
    parts.push(engine);
    NodeServices.Builder builder = NodeServices.builder(engine.mesh(), storage, settings.name());
    addDevices(settings, builder, parts);
    engine.start(without == WithoutRadio.FAIL);
    services = builder.start();
    parts.push(services);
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
    return start(settings, without, new LiveCapture.Options());
  }

  public static RunningNode start(
      NodeSettings settings, WithoutRadio without, LiveCapture.Options captured)
      throws IOException {
    return start(
        settings, settings.radios().stream().map(RadioSettings::get).toList(), without, captured);
  }

  /** Takes a driver for each radio of the settings. */
  static RunningNode start(NodeSettings settings, List<Radio> radios, WithoutRadio without)
      throws IOException {
    return start(settings, radios, without, new LiveCapture.Options());
  }

  private static RunningNode start(
      NodeSettings settings, List<Radio> radios, WithoutRadio without, LiveCapture.Options captured)
      throws IOException {
    Deque<AutoCloseable> parts = new ArrayDeque<>();
    try {
      RunningNode node = new RunningNode(settings, radios, without, captured, parts);
      parts.push(
          ControlServer.start(
              settings, node.mesh(), node::radios, node.copies, () -> node.groupCaller));
      node.startApplications();
      return node;
    } catch (IOException | RuntimeException e) {
      closeAll(parts);
      throw e;
    }
  }

  private static void lock(Path state, Deque<AutoCloseable> parts) throws IOException {
    if (STATE_IN_USE.add(state)) {
      parts.push(() -> STATE_IN_USE.remove(state));
      FileChannel file =
          FileChannel.open(
              state.resolve("node.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      parts.push(file);
      if (file.tryLock() != null) {
        return;
      }
    }
    throw new IOException("a node is running already with its state in " + state);
  }

  private static void addDevices(
      NodeSettings settings, NodeServices.Builder services, Deque<AutoCloseable> parts) {
    for (NodeSettings.OutputSettings each : settings.outputs()) {
      Reopening.OfOutput output = new Reopening.OfOutput(each.opener());
      parts.push(output);
      services.output(each.name(), output);
      try {
        output.device();
      } catch (IOException | RuntimeException | LinkageError e) {
        Logger.warn("Output {} is not in its safe state: {}", each.name(), e.getMessage());
      }
    }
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
  public synchronized void close() {
    closeAll(parts);
  }

  private static void closeAll(Deque<AutoCloseable> parts) {
    while (!parts.isEmpty()) {
      try {
        parts.pop().close();
      } catch (Exception | LinkageError e) {
        Logger.warn("While stopping: {}", e.toString());
      }
    }
  }
}
