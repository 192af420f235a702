package org.ringlet.node.core;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Reading;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.api.Trace;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.change.Installer;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.group.Groups;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.trust.KeyStore;
import org.ringlet.node.core.trust.Refusals;

/**
 * One mesh node. Frames and calls go in; frames, deliveries and the next deadline come out through
 * its {@link Platform}. Whoever runs it makes one call at a time.
 */
public final class Node implements Mesh, Refusals {
  /** The link's and the flow's headers, with a dozen labels. */
  private static final int TYPICAL_OVERHEAD_BYTES = 44;

  private final NodeConfig config;
  private final Platform platform;
  private final Counters counters = new Counters();
  private final Listeners<Consumer<Datagram>> listeners = new Listeners<>();
  private final Listeners<Predicate<Reading>> readingListeners = new Listeners<>();
  private final Listeners<ReservedStream.Handler> streamHandlers = new Listeners<>();

  /** One entry for each subscription, so a name may repeat. */
  private final List<String> joined = new ArrayList<>();

  private final Map<AirtimeRule, Governor> governors = new HashMap<>();

  /** The applications' timers, which outlive a change of address as the protocols' do not. */
  private final Timers tasks;

  private final KeyStore keys;
  private Protocols protocols;
  private Installer installer = Installer.NONE;
  private int callDepth;
  private int framesOnAir;
  private long alarmUs = Timers.NEVER;
  private boolean addressTaken;
  private boolean stopped;

  /**
   * Nothing is sent before the first {@link #poll}.
   *
   * @throws IOException if what is stored cannot be read
   */
  public Node(NodeConfig config, Platform platform) throws IOException {
    this.config = config;
    this.platform = platform;
    this.tasks = new Timers(platform.clock());
    this.keys =
        new KeyStore(
            config.address().value(),
            config.gateway(),
            config.keys(),
            config.identity(),
            platform.storage(),
            counters);
    this.protocols = boot(config.address());
  }

  private Protocols boot(Address address) throws IOException {
    Context context =
        new Context(
            address.value(),
            config.role(),
            new Timers(platform.clock()),
            counters,
            platform.tap(),
            config.pace(),
            platform.entropy());
    Link link = new Link(context, keys.linkKeys(), this::onAddressTaken);
    for (RadioProfile radio : config.radios()) {
      Governor governor =
          governors.computeIfAbsent(
              radio.rule(), rule -> new Governor(radio, platform.storage(), tasks, counters));
      link.addRadio(radio, governor, this::transmit);
    }
    return new Protocols(context, link, keys, platform.storage(), this);
  }

  private void transmit(
      int radio, byte[] frame, int station, boolean sense, Purpose purpose, @Nullable Object tag) {
    framesOnAir++;
    platform.transmitter().transmit(radio, frame, station, sense, purpose, tag);
  }

  /** Does whatever is due. */
  public void poll() {
    alarmUs = Timers.NEVER;
    run(() -> {});
  }

  /** Takes a frame from a radio, and leaves its bytes as they are. */
  public void onFrame(int radio, byte[] frame, Reception reception, @Nullable Object tag) {
    run(() -> protocols.link.onFrame(radio, frame, reception, tag));
  }

  /** The radio is free again. A frame counts as sent unless it certainly was not. */
  public void onTransmitted(int radio, boolean sent) {
    framesOnAir--;
    run(() -> protocols.link.onTransmitted(radio, sent));
  }

  /** Ends the node as a power cut does: what it holds in memory is dropped, nothing is written. */
  public void abandon() {
    if (!stopped) {
      stopped = true;
      protocols.dropAll();
    }
  }

  /** Ends the node in good order. */
  public void stop() {
    run(() -> protocols.readings.flush());
    run(() -> protocols.changes.flush());
    abandon();
  }

  /** On a leaf that is about to power off; see {@link Wake#finish}. */
  public void finishWake(Duration backIn, Duration limit, Consumer<Boolean> then) {
    run(
        () ->
            Objects.requireNonNull(protocols.wake, "not a leaf that sleeps")
                .finish(
                    backIn,
                    limit,
                    complete -> {
                      if (complete) {
                        protocols.changes.onWakeComplete();
                      }
                      then.accept(complete);
                    }));
  }

  /** On a gateway; see {@link LeafRegistry#setWaiting}. */
  public void setWaitingFor(Address leaf, boolean waiting) {
    run(() -> protocols.leaves.setWaiting(leaf.value(), waiting));
  }

  /** Before the first {@link #poll}. Without one, the node passes orders on and refuses its own. */
  public void installWith(Installer chosen) {
    installer = chosen;
  }

  Installer installer() {
    return installer;
  }

  /** On a gateway; see {@link Protocols#apply}. */
  public void apply(byte[] orderFile, boolean force) {
    run(
        () -> {
          try {
            protocols.apply(orderFile, force);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        });
  }

  /** For the simulator's checkers and faults; changes belong inside {@link #run}. */
  public Protocols protocols() {
    return protocols;
  }

  /** Runs an action at the present time, and then everything that it has made due. */
  public void run(Runnable action) {
    if (stopped) {
      return;
    }
    boolean outermost = callDepth++ == 0;
    try {
      if (outermost) {
        tasks.readClock();
        protocols.context.timers.readClock();
      }
      action.run();
    } finally {
      try {
        if (outermost) {
          settle();
        }
      } finally {
        callDepth--;
      }
    }
  }

  private void settle() {
    for (boolean fired = true; fired && !stopped; ) {
      fired = protocols.context.timers.fireNext() || tasks.fireNext();
    }
    if (addressTaken && framesOnAir == 0 && !stopped) {
      stepAside();
    }
    long nextUs = Math.min(protocols.context.timers.nextDeadlineUs(), tasks.nextDeadlineUs());
    if (nextUs != alarmUs && !stopped) {
      alarmUs = nextUs;
      platform.alarm().accept(nextUs);
    }
  }

  void onAddressTaken() {
    addressTaken = true;
  }

  /** Starts afresh under a random address, so it still relays, reports, and can be reached. */
  private void stepAside() {
    addressTaken = false;
    Protocols former = protocols;
    former.readings.flush();
    try {
      protocols = boot(Address.random(platform.entropy(), config.gateway()));
    } catch (IOException e) {
      counters.add(Counter.STORAGE_ERRORS);
      return;
    }
    former.dropAll();
    joined.forEach(protocols.groups::join);
    former.link.neighbours().forEach(lost -> platform.tap().onSessionChanged(lost.address()));
    platform.tap().onRingChanged();
  }

  @Nullable Consumer<Datagram> listenerOn(int port) {
    return listeners.get(port);
  }

  ReservedStream.@Nullable Handler streamHandlerOn(int port) {
    return streamHandlers.get(port);
  }

  @Nullable Predicate<Reading> readingListenerOn(int port) {
    return readingListeners.get(port);
  }

  @Override
  public Address address() {
    return new Address(protocols.context.address);
  }

  @Override
  public void send(Address to, int port, byte[] payload, Consumer<Outcome> outcome) {
    send(to, port, payload, null, outcome);
  }

  /** Sends with a {@link Tap}'s tag; to a gateway if {@code to} is null. */
  public void send(
      @Nullable Address to,
      int port,
      byte[] payload,
      @Nullable Object tag,
      Consumer<Outcome> outcome) {
    if (to == null) {
      long lifetimeUs = protocols.uplink.pace().lifetimeUs();
      submit(
          new Delivery.Request(port, payload.clone(), lifetimeUs, tag, outcome),
          request -> protocols.sendToGateway(request));
    } else {
      sendTo(to, false, port, payload, tag, outcome);
    }
  }

  private void sendTo(
      Address to,
      boolean confirmed,
      int port,
      byte[] payload,
      @Nullable Object tag,
      Consumer<Outcome> outcome) {
    submit(
        requestFor(to, port, payload, tag, outcome),
        request -> protocols.send(to.value(), request, confirmed));
  }

  private Delivery.Request requestFor(
      Address to, int port, byte[] payload, @Nullable Object tag, Consumer<Outcome> outcome) {
    long lifetimeUs = protocols.unicast.paceTo(to.value()).lifetimeUs();
    return new Delivery.Request(port, payload.clone(), lifetimeUs, tag, outcome);
  }

  @Override
  public void sendSealed(Address to, int port, byte[] payload, Consumer<Outcome> outcome) {
    submit(
        requestFor(to, port, payload, null, outcome),
        request -> protocols.trust.send(to.value(), request, true));
  }

  @Override
  public void sendConfirmed(Address to, int port, byte[] payload, Consumer<Outcome> outcome) {
    sendConfirmed(to, port, payload, null, outcome);
  }

  /** Sends with a {@link Tap}'s tag. */
  public void sendConfirmed(
      Address to, int port, byte[] payload, @Nullable Object tag, Consumer<Outcome> outcome) {
    sendTo(to, true, port, payload, tag, outcome);
  }

  @Override
  public void sendToGateway(int port, byte[] payload, Consumer<Outcome> outcome) {
    send(null, port, payload, null, outcome);
  }

  private void submit(Delivery.Request request, Consumer<Delivery.Request> carrier) {
    check(request.port(), request.payload().length);
    if (stopped) {
      request.outcome().accept(Outcome.NODE_DOWN);
    } else {
      run(() -> carrier.accept(request));
    }
  }

  @Override
  public void submitReading(int port, byte[] payload) {
    check(port, payload.length);
    if (stopped) {
      throw new UncheckedIOException(new IOException("the node has stopped"));
    }
    run(
        () -> {
          try {
            protocols.readings.submit(port, payload.clone());
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        });
  }

  private void requireRelay(String otherwise) {
    if (config.role().isLeaf()) {
      throw new IllegalStateException("a leaf is in no tree, so it " + otherwise);
    }
  }

  private static void check(int port, int payloadBytes) {
    if (port < 0 || port > LAST_PORT) {
      throw new IllegalArgumentException("a port is 0 to " + LAST_PORT + ", not " + port);
    }
    if (payloadBytes > MAX_PAYLOAD_BYTES) {
      throw new IllegalArgumentException(
          "a payload is at most " + MAX_PAYLOAD_BYTES + " bytes, not " + payloadBytes);
    }
  }

  @Override
  public Subscription listen(int port, Consumer<Datagram> listener) {
    check(port, 0);
    return listeners.add(port, listener);
  }

  @Override
  public Subscription listenForReadings(int port, Predicate<Reading> listener) {
    check(port, 0);
    return readingListeners.add(port, listener);
  }

  @Override
  public Subscription join(String group) {
    Groups.idOf(group);
    requireRelay("joins no groups");
    if (!joined.contains(group) && Set.copyOf(joined).size() >= Groups.MAX_JOINED) {
      throw new IllegalStateException("a node joins at most " + Groups.MAX_JOINED + " groups");
    }
    joined.add(group);
    run(() -> protocols.groups.join(group));
    List<String> once = new ArrayList<>(List.of(group));
    return () -> {
      if (once.remove(group) && joined.remove(group) && !joined.contains(group)) {
        run(() -> protocols.groups.leave(group));
      }
    };
  }

  @Override
  public void sendToGroup(String group, int port, byte[] payload, Consumer<Outcome> outcome) {
    sendToGroup(group, port, payload, null, outcome);
  }

  /** Sends with a {@link Tap}'s tag. */
  public void sendToGroup(
      String group, int port, byte[] payload, @Nullable Object tag, Consumer<Outcome> outcome) {
    submitToGroup(group, false, port, payload, tag, outcome);
  }

  @Override
  public void sendSignedToGroup(String group, int port, byte[] payload, Consumer<Outcome> outcome) {
    submitToGroup(group, true, port, payload, null, outcome);
  }

  private void submitToGroup(
      String group,
      boolean alwaysSigned,
      int port,
      byte[] payload,
      @Nullable Object tag,
      Consumer<Outcome> outcome) {
    Groups.idOf(group);
    requireRelay("sends to no groups");
    submit(
        new Delivery.Request(port, payload.clone(), protocols.groups.lifetimeUs(), tag, outcome),
        request -> protocols.sendToGroup(group, request, alwaysSigned));
  }

  @Override
  public void refuse(Counter cause) {
    run(() -> protocols.trust.refuse(cause));
  }

  @Override
  public void openStream(int port, long rateBps, ReservedStream.Handler handler) {
    check(port, 0);
    if (rateBps < 1 || rateBps > Integer.MAX_VALUE) {
      throw new IllegalArgumentException(
          "a rate is 1 to " + Integer.MAX_VALUE + " bit/s, not " + rateBps);
    }
    if (stopped) {
      throw new IllegalStateException("the node has stopped");
    }
    requireRelay("opens no streams");
    run(
        () ->
            protocols.streams.open(
                port, (int) rateBps, protocols.trust.protect(port, handler, this::run)));
  }

  @Override
  public Subscription acceptStreams(int port, ReservedStream.Handler handler) {
    check(port, 0);
    return streamHandlers.add(port, handler);
  }

  @Override
  public void trace(Address to, Consumer<Trace> result) {
    if (stopped) {
      result.accept(new Trace(Outcome.NODE_DOWN, List.of(), Optional.empty(), Duration.ZERO));
    } else {
      run(() -> protocols.unicast.trace(to.value(), result));
    }
  }

  @Override
  public NodeState state() {
    if (callDepth == 0) {
      protocols.context.timers.readClock();
    }
    return Snapshot.of(protocols, config.address());
  }

  @Override
  public Subscription schedule(Duration delay, Runnable task) {
    Timers.Timer timer = tasks.create(() -> protocols.context.guard(task));
    run(() -> timer.after(Math.max(0, 1_000_000 * delay.toSeconds() + delay.toNanosPart() / 1000)));
    return timer::cancel;
  }

  @Override
  public Duration patience() {
    return Duration.ofMillis(protocols.context.meshPace().answerUs() / 1000);
  }

  @Override
  public int unfragmentedBytes() {
    int frameBytes = config.radios().stream().mapToInt(Governor::maxFrameBytes).min().orElseThrow();
    return Math.min(MAX_PAYLOAD_BYTES, frameBytes - TYPICAL_OVERHEAD_BYTES);
  }
}
