package org.ringlet.node.daemon;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.ringlet.hal.Clock;
import org.ringlet.hal.Radio;
import org.ringlet.hal.Storage;
import org.ringlet.hal.Threads;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.capture.LiveCapture;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.NodeConfig;
import org.ringlet.node.core.Platform;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.base.Tap;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.change.Installer;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.runtime.LockedMesh;
import org.tinylog.Logger;

/**
 * Runs the core in real time: a thread for its timers and one for each radio, under one lock. No
 * thread is ever interrupted, since that would close a file in the middle of a write.
 */
final class Engine implements AutoCloseable {
  private static final long RESUME_US = 10_000;
  private static final long LOG_EVERY_US = 60_000_000;

  private static final Path BLOCKING_RANDOM = Path.of("/dev/random");
  private static final int SEED_BYTES = 32;

  private final Object lock = new Object();
  private final Clock clock = Clock.monotonic();
  private final List<RadioPump> pumps = new ArrayList<>();
  private final Thread timers = Threads.vital("node timers", this::runTimers);
  private final Node node;
  private final Mesh mesh;
  private volatile long alarmUs;
  private volatile boolean closed;
  private long quietUntilUs;

  Engine(
      NodeSettings settings,
      List<Radio> radios,
      Storage storage,
      LiveCapture capture,
      Installer installer)
      throws IOException {
    for (Radio radio : radios) {
      pumps.add(new RadioPump(this, pumps.size(), radio, capture));
    }
    Tap tap =
        new Tap() {
          private final RecentMap<Integer, Boolean> outdated = new RecentMap<>(Link.MAX_NEIGHBOURS);

          @Override
          public void onOutdatedNeighbour(int address) {
            if (outdated.get(address) == null) {
              outdated.put(address, true);
              Logger.warn(
                  "node {} is in range but runs a release with version 1 of the wire format; upgrade it, or the two cannot talk",
                  new Address(address));
            }
          }

          @Override
          public void onListenerError(RuntimeException error) {
            log(error, "An application's callback failed");
          }
        };
    node =
        new Node(
            new NodeConfig(
                settings.address(),
                settings.role(),
                settings.keys(),
                settings.identity().orElse(null),
                radios.stream().map(Radio::profile).toList()),
            new Platform(
                clock,
                seededEntropy(),
                storage,
                (radio, frame, station, sense, purpose, tag) ->
                    pumps.get(radio).transmit(frame, station, sense),
                this::setAlarm,
                tap));
    node.installWith(installer);
    mesh = new LockedMesh(node, lock);
  }

  /**
   * Boot ids make the nonces unique, so they must not be drawn before the kernel's random pool is
   * ready. Java draws from /dev/urandom, which does not wait for that; /dev/random does.
   */
  private static SecureRandom seededEntropy() throws IOException {
    SecureRandom entropy = new SecureRandom();
    if (Files.exists(BLOCKING_RANDOM)) {
      try (InputStream pool = Files.newInputStream(BLOCKING_RANDOM)) {
        entropy.setSeed(pool.readNBytes(SEED_BYTES));
      }
    }
    return entropy;
  }

  /** Radios that do not start are tried again for as long as the node runs. */
  void start(boolean needsRadio) throws IOException {
    List<RadioPump> failed = pumps.stream().filter(pump -> !pump.tryStart()).toList();
    if (needsRadio && failed.size() == pumps.size()) {
      throw new IOException(
          failed.stream().map(RadioPump::problem).collect(Collectors.joining("; ")));
    }
    failed.forEach(pump -> Logger.warn("{}; trying again every second", pump.problem()));
    pumps.forEach(pump -> Threads.vital("node radio", pump::run).start());
    timers.start();
  }

  /** Blocks for as long as a callback or the card holds the node up. */
  boolean isAlive() {
    synchronized (lock) {
      return pumps.stream().noneMatch(RadioPump::isStuck);
    }
  }

  Mesh mesh() {
    return mesh;
  }

  List<RadioPump> pumps() {
    return pumps;
  }

  void call(Consumer<Node> action) {
    synchronized (lock) {
      try {
        action.accept(node);
      } catch (RuntimeException | LinkageError | AssertionError | StackOverflowError e) {
        // The protocols recover from any state, and nobody can climb to a node that has stopped.
        log(e, "The node carries on after an internal error");
        setAlarm(clock.nowUs() + RESUME_US);
      }
    }
  }

  /** A fault that repeats must not wear out the card. */
  private void log(Throwable error, String what) {
    if (clock.nowUs() >= quietUntilUs) {
      quietUntilUs = clock.nowUs() + LOG_EVERY_US;
      Logger.error(error, what);
    }
  }

  private void setAlarm(long atUs) {
    boolean sooner = atUs < alarmUs;
    alarmUs = atUs;
    if (sooner) {
      LockSupport.unpark(timers);
    }
  }

  private void runTimers() {
    while (!closed) {
      long waitUs = alarmUs - clock.nowUs();
      if (waitUs > 0) {
        LockSupport.parkNanos(Math.min(waitUs, LOG_EVERY_US) * 1000);
      } else {
        call(
            due -> {
              alarmUs = Timers.NEVER;
              due.poll();
            });
      }
    }
  }

  @Override
  public void close() {
    call(Node::stop);
    closed = true;
    LockSupport.unpark(timers);
    pumps.forEach(RadioPump::close);
  }
}
