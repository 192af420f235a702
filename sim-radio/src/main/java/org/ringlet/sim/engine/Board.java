package org.ringlet.sim.engine;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongConsumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.NodeConfig;
import org.ringlet.node.core.Platform;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Role;
import org.ringlet.node.core.base.Tap;
import org.ringlet.node.core.change.Installer;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.mac.Transmitter;
import org.ringlet.node.core.ring.Ring;
import org.ringlet.node.core.trust.Identity;
import org.ringlet.sim.scenario.RadioKind;

/** One simulated board: what outlives a power cut, and the node that runs on it while it is up. */
public final class Board {
  final int index;
  private final Simulation simulation;
  private final String name;
  private final Role role;
  private final RandomGenerator entropy;
  private Storage storage = new MemoryStorage();
  private final Map<Long, Message> readings = new HashMap<>();
  private final BoardClock clock;
  private List<RadioKind> radios = List.of();
  private Address address;
  private boolean hasIdentity = true;
  private Installer installer = Installer.NONE;
  private int channel;
  private @Nullable Node node;
  private @Nullable Station station;
  private List<Board> successors = List.of();

  /** When the node wants its next poll, and when the timeline next looks at that. */
  private long alarmUs = Long.MAX_VALUE;

  private long wakeUs = Long.MAX_VALUE;

  Board(
      Simulation simulation,
      int index,
      String name,
      Role role,
      Address address,
      RandomGenerator entropy,
      BoardClock clock) {
    this.simulation = simulation;
    this.index = index;
    this.name = name;
    this.role = role;
    this.address = address;
    this.entropy = entropy;
    this.clock = clock;
  }

  public String name() {
    return name;
  }

  /** Its place in the topology. */
  public int index() {
    return index;
  }

  public boolean isGateway() {
    return role == Role.GATEWAY;
  }

  public boolean isLeaf() {
    return role.isLeaf();
  }

  /** Whether it is a leaf that is off between its wakes. */
  public boolean sleeps() {
    return role == Role.SLEEPING_LEAF;
  }

  /** Whether it is up and takes part in the ring and the trees. */
  public boolean isRelaying() {
    return isUp() && !isLeaf();
  }

  /** The address that it is provisioned with. */
  public Address address() {
    return address;
  }

  /** Provisions it anew, for its next start. */
  public void setAddress(Address other) {
    address = other;
  }

  /** Gives it a folder with an identity or without, for its next start. */
  public void setIdentity(boolean has) {
    hasIdentity = has;
  }

  /** Lets it take settings and software, from its next start on. */
  public void setInstaller(Installer chosen) {
    installer = chosen;
  }

  /** Tunes its radios. Boards on different channels neither hear nor disturb each other. */
  public void setChannel(int number) {
    channel = number;
  }

  boolean sharesChannelWith(Board other) {
    return channel == other.channel;
  }

  /** Puts in another card, for its next start: an empty one is a reflash, an old copy a restore. */
  public void setStorage(Storage card) {
    storage = card;
  }

  /** In the order in which its node numbers them. */
  public List<RadioKind> radios() {
    return radios;
  }

  /** Fits each radio that its links name, or the scenario's if it has no link. */
  void fitRadios() {
    List<RadioKind> named =
        simulation.links().from(this).stream().map(Links.Path::radio).distinct().sorted().toList();
    radios = named.isEmpty() ? List.of(simulation.scenario().radio()) : named;
  }

  public List<RadioProfile> profiles() {
    return radios.stream().map(radio -> simulation.medium(radio).profile(this)).toList();
  }

  public Storage storage() {
    return storage;
  }

  public boolean isUp() {
    return node != null;
  }

  /** The running node; throws {@link IllegalStateException} while the board is down. */
  public Node node() {
    if (node == null) {
      throw new IllegalStateException("node " + name + " is down");
    }
    return node;
  }

  /** The successors with which it really shares a session, in the topology's order. */
  public List<Board> successors() {
    return successors;
  }

  /** The live board at the other end of one of this node's sessions, if that still holds it. */
  public @Nullable Board peerOf(Neighbour neighbour) {
    for (Board peer : inRangeAt(neighbour.address())) {
      Neighbour back = peer.node().protocols().link.neighbour(node().protocols().context.address);
      if (neighbour.isUp() && back != null && back.sessionId() == neighbour.sessionId()) {
        return peer;
      }
    }
    return null;
  }

  /** More than one only where an address is duplicated. */
  private List<Board> inRangeAt(int otherAddress) {
    List<Board> found = new ArrayList<>(1);
    for (Board other : simulation.holdersOf(otherAddress)) {
      if (other.runsAs(otherAddress) && simulation.links().between(this, other) != null) {
        found.add(other);
      }
    }
    return found;
  }

  boolean runsAs(int someAddress) {
    return node != null && node.protocols().context.address == someAddress;
  }

  void boot(NetworkKey key, Identity issued) {
    NodeConfig config =
        new NodeConfig(address, role, List.of(key), hasIdentity ? issued : null, profiles());
    Transmitter transmitter = this::transmit;
    LongConsumer alarm = atUs -> setAlarm(clock.trueUs(atUs));
    try {
      node =
          new Node(
              config, new Platform(clock, entropy, storage, transmitter, alarm, new Watcher()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    node.installWith(installer);
    station = new NodeStation(node());
    simulation.register(address, this);
    setAlarm(simulation.nowUs());
  }

  /** Gives the radio to a model of another protocol. The board then starts no node. */
  public void install(Station model) {
    station = model;
  }

  /** For an installed model: sends to everyone on the first radio. */
  public void transmit(byte[] frame, boolean senseFirst) {
    transmit(0, frame, Radio.EVERYONE, senseFirst, Purpose.DATA, null);
  }

  private void transmit(
      int radio, byte[] frame, int to, boolean senseFirst, Purpose purpose, @Nullable Object tag) {
    RadioKind kind = radios.get(radio);
    Station boot = Objects.requireNonNull(station);
    simulation
        .medium(kind)
        .transmit(new Transmission(this, boot, kind, frame, to, purpose, tag), senseFirst);
  }

  boolean isListening() {
    return station != null;
  }

  void powerOff() {
    Node dying = node();
    dying.abandon();
    node = null;
    station = null;
    simulation.tell(observer -> observer.onDown(simulation.nowUs(), this));
    refreshSuccessors();
    dying.protocols().link.neighbours().forEach(lost -> refreshSuccessorsOf(lost.address()));
  }

  /** Whether this very boot is still running, and not a later one. */
  boolean runs(Station sender) {
    return sender.equals(station);
  }

  void receive(Transmission transmission, Reception reception) {
    if (station != null) {
      station.onFrame(
          radios.indexOf(transmission.radio()),
          transmission.frame(),
          reception,
          Copy.passOn(transmission.tag(), this));
    }
  }

  void submitReading(Message message, int port, byte[] payload) {
    readings.put(node().protocols().readings.outbox().nextIdentity(), message);
    node().submitReading(port, payload);
  }

  /** Most alarms are moved before they ring, so only an earlier one costs an event. */
  private void setAlarm(long atUs) {
    alarmUs = atUs;
    if (atUs < wakeUs) {
      wakeUs = atUs;
      simulation.timeline().at(atUs, () -> wake(atUs));
    }
  }

  private void wake(long scheduledUs) {
    if (scheduledUs == wakeUs) {
      wakeUs = Long.MAX_VALUE;
      if (node != null && alarmUs <= simulation.nowUs()) {
        node.poll();
      } else if (node != null) {
        setAlarm(alarmUs);
      }
    }
  }

  private void refreshSuccessorsOf(int otherAddress) {
    inRangeAt(otherAddress).forEach(Board::refreshSuccessors);
  }

  private void refreshSuccessors() {
    List<Board> next = new ArrayList<>();
    for (Neighbour successor :
        isUp() ? node().protocols().dag.successors() : List.<Neighbour>of()) {
      Board peer = peerOf(successor);
      if (peer != null) {
        next.add(peer);
      }
    }
    next.sort(Comparator.comparingInt(Board::index));
    if (!next.equals(successors)) {
      successors = List.copyOf(next);
      simulation.tell(observer -> observer.onSuccessors(simulation.nowUs(), this));
    }
  }

  @Override
  public String toString() {
    return name;
  }

  private record NodeStation(Node node) implements Station {
    @Override
    public void onFrame(int radio, byte[] frame, Reception reception, @Nullable Object tag) {
      node.onFrame(radio, frame, reception, tag);
    }

    @Override
    public void onTransmitted(int radio, boolean sent) {
      node.onTransmitted(radio, sent);
    }
  }

  private final class Watcher implements Tap {
    @Override
    public void onDelivered(@Nullable Object tag) {
      if (tag instanceof Copy copy) {
        List<Board> path = copy.path();
        simulation.tell(observer -> observer.onDeliver(simulation.nowUs(), copy.message(), path));
      }
    }

    @Override
    public void onDropped(@Nullable Object tag, Outcome cause) {
      if (tag instanceof Copy copy) {
        simulation.tell(
            observer -> observer.onDrop(simulation.nowUs(), copy.message(), Board.this, cause));
      }
    }

    @Override
    public void onReport(int origin) {
      Board reporter = simulation.boardAt(origin);
      if (reporter != null) {
        simulation.tell(observer -> observer.onReport(simulation.nowUs(), reporter));
      }
    }

    @Override
    public void onSuccessorsChanged() {
      refreshSuccessors();
    }

    @Override
    public void onSessionChanged(int neighbour) {
      simulation.tell(observer -> observer.onSession(simulation.nowUs(), Board.this));
      refreshSuccessors();
      refreshSuccessorsOf(neighbour);
    }

    @Override
    public void onRingChanged() {
      simulation.register(
          node().address(), Board.this); // It may have given up a duplicate address.
      Ring ring = node().protocols().ring;
      String left = simulation.nameOf(ring.left());
      String right = simulation.nameOf(ring.right());
      simulation.tell(observer -> observer.onRing(simulation.nowUs(), Board.this, left, right));
    }

    @Override
    public @Nullable Object tagOfReading(int stream, int sequence) {
      Message message = readings.get(((long) stream << 32) | sequence);
      return message == null ? null : new Copy(message, Board.this, null);
    }

    /** On a board this is logged. In a simulation it ends the run. */
    @Override
    public void onListenerError(RuntimeException error) {
      simulation.onApplicationError(Board.this, error);
    }
  }
}
