package org.ringlet.sim.engine;

import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.core.base.AddressMap;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Role;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.trust.Identity;
import org.ringlet.node.owner.Owner;
import org.ringlet.node.text.BadInputException;
import org.ringlet.sim.scenario.Condition;
import org.ringlet.sim.scenario.Leaves;
import org.ringlet.sim.scenario.RadioKind;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;
import org.ringlet.sim.topology.LinkChange;
import org.ringlet.sim.topology.Site;

/**
 * A scenario being played. Everything random comes from its seed, each part from a stream of its
 * own, so that adding traffic does not change the addresses, nor a fault the traffic.
 *
 * <p>Add observers and boot hooks first; the boards start with the first {@link #runUntil}.
 */
public final class Simulation {
  final Fading fading;

  private final Scenario scenario;
  private final Timeline timeline = new Timeline();
  private final List<Board> boards = new ArrayList<>();
  private final List<Board> online = new ArrayList<>();

  /** Every board that has or had an address, the latest last. Only clones share one. */
  private final AddressMap<List<Board>> byAddress = new AddressMap<>();

  private final List<Observer> observers = new ArrayList<>();
  private final List<Consumer<Board>> bootHooks = new ArrayList<>();
  private final List<Runnable> checks = new ArrayList<>();
  private final NetworkKey key;
  private Owner owner;
  private BiFunction<Integer, Boolean, Identity> issuer;
  private final Links links;
  private final Map<RadioKind, Medium> media = new EnumMap<>(RadioKind.class);
  private final Faults faults;
  private @Nullable RuntimeException applicationError;

  public Simulation(Scenario scenario) {
    this.scenario = scenario;
    SplittableRandom random = new SplittableRandom(scenario.seed());
    this.key = NetworkKey.random(0, random.split());
    SplittableRandom addresses = random.split();
    SplittableRandom air = random.split();
    SplittableRandom traffic = random.split();
    SplittableRandom faultDraws = random.split();
    SplittableRandom moves = random.split();
    provision(addresses, random.split());
    // From a stream of its own, so that a seed's other draws do not depend on it.
    List<Integer> gateways =
        boards.stream().filter(Board::isGateway).map(board -> board.address().value()).toList();
    this.owner = Owner.create(new SplittableRandom(~scenario.seed()), gateways, List.of());
    this.issuer = owner.issuer();
    this.fading = new Fading(scenario, random.split());
    this.links = new Links(this, fading);
    this.faults = new Faults(this);
    SplittableRandom starts = random.split();
    for (RadioKind radio : scenario.radios()) {
      media.put(radio, Medium.of(radio, this, media.isEmpty() ? air : random.split()));
    }
    boards.forEach(Board::fitRadios);
    try {
      boards.forEach(board -> board.profiles().forEach(Governor::maxFrameBytes));
    } catch (IllegalArgumentException e) {
      throw new BadInputException(scenario.name() + ": " + e.getMessage());
    }
    timeline.at(0, () -> start(starts));
    scheduleEvents(traffic, faultDraws, moves);
  }

  private void provision(SplittableRandom random, SplittableRandom clockDraws) {
    double maxSkew = scenario.conditions().get(Condition.CLOCK_PPM) / 1e6;
    for (Site site : scenario.topology().nodes()) {
      boolean gateway = scenario.gateways().contains(site.name());
      Address address = Address.random(random, gateway);
      while (byAddress.get(address.value()) != null) {
        address = Address.random(random, gateway);
      }
      BoardClock clock = new BoardClock(timeline, maxSkew * clockDraws.nextDouble(-1, 1));
      Role role = gateway ? Role.GATEWAY : roleOf(site.name());
      Board board =
          new Board(this, boards.size(), site.name(), role, address, random.split(), clock);
      boards.add(board);
      register(address, board);
      if (!site.offline() && !board.sleeps()) {
        online.add(board);
      }
    }
  }

  private Role roleOf(String name) {
    Leaves leaves = scenario.leaves();
    if (!leaves.nodes().contains(name)) {
      return Role.RELAY;
    }
    return leaves.sleep() ? Role.SLEEPING_LEAF : Role.LEAF;
  }

  private void scheduleEvents(
      SplittableRandom traffic, SplittableRandom faultDraws, SplittableRandom moves) {
    Workload workload = new Workload(this);
    onBoot(workload::onBoot);
    if (scenario.leaves().sleep()) {
      new Wakes(this, workload, faults).schedule(traffic.split());
    }
    scenario.traffic().forEach(each -> workload.schedule(each, traffic.split()));
    scenario.faults().forEach(each -> faults.schedule(each, faultDraws.split()));
    if (!scenario.moves().isEmpty()) {
      Mobility mobility = new Mobility(this);
      scenario.moves().forEach(each -> mobility.schedule(each, moves.split()));
    }
    for (LinkChange change : scenario.topology().changes()) {
      Board from = boards.get(change.from());
      Board to = boards.get(change.to());
      timeline.at(change.atUs(), () -> links.set(from, to, change.pdr(), Double.NaN));
    }
  }

  private void start(SplittableRandom random) {
    links.start();
    media.values().forEach(Medium::start);
    long spreadUs = scenario.conditions().us(Condition.START_SPREAD);
    for (Board board : online) {
      if (spreadUs == 0) {
        revive(board);
      } else {
        timeline.at(random.nextLong(spreadUs), () -> faults.start(board));
      }
    }
  }

  Medium medium(RadioKind radio) {
    return Objects.requireNonNull(media.get(radio));
  }

  public Scenario scenario() {
    return scenario;
  }

  /** The names of the scenario's groups. */
  public List<String> groups() {
    return scenario.traffic().stream()
        .filter(traffic -> traffic.kind() == Traffic.Kind.GROUP)
        .map(Traffic::group)
        .distinct()
        .toList();
  }

  public Timeline timeline() {
    return timeline;
  }

  public long nowUs() {
    return timeline.nowUs();
  }

  public Links links() {
    return links;
  }

  /** The network's key, for decrypting captures. */
  public NetworkKey key() {
    return key;
  }

  /** Whoever has provisioned the boards, and can sign orders for them. */
  public Owner owner() {
    return owner;
  }

  /** Writes the boards' folders anew, for their next starts. */
  public void setOwner(Owner other) {
    owner = other;
    issuer = other.issuer();
  }

  /** In the topology's order. */
  public List<Board> boards() {
    return Collections.unmodifiableList(boards);
  }

  /** Those that the topology does not list as offline, and that do not sleep. */
  List<Board> online() {
    return online;
  }

  /** Throws {@link IllegalArgumentException} if no node has that name. */
  public Board board(String name) {
    int index = scenario.topology().indexOf(name);
    if (index < 0) {
      throw new IllegalArgumentException("no node is named '" + name + "'");
    }
    return boards.get(index);
  }

  /** The board that now runs under an address, or else the one that last took it. */
  public @Nullable Board boardAt(int address) {
    List<Board> holders = holdersOf(address);
    for (Board board : holders) {
      if (board.runsAs(address)) {
        return board;
      }
    }
    return holders.isEmpty() ? null : holders.get(holders.size() - 1);
  }

  List<Board> holdersOf(int address) {
    return Objects.requireNonNullElse(byAddress.get(address), List.of());
  }

  /** Null for no address; hexadecimal for one that no board has. */
  public @Nullable String nameOf(int address) {
    Board board = boardAt(address);
    return board != null
        ? board.name()
        : Addresses.optional(address).map(Address::toString).orElse(null);
  }

  void register(Address address, Board board) {
    List<Board> holders = holdersOf(address.value());
    if (!holders.contains(board)) {
      byAddress.put(address.value(), Stream.concat(holders.stream(), Stream.of(board)).toList());
    }
  }

  public void observe(Observer observer) {
    observers.add(observer);
  }

  /** The hook runs each time that a board starts, before its node does anything. */
  public void onBoot(Consumer<Board> hook) {
    bootHooks.add(hook);
  }

  /** The check runs after every event, and ends the run by throwing. */
  public void afterEachEvent(Runnable check) {
    checks.add(check);
  }

  void tell(Consumer<Observer> event) {
    for (int i = 0; i < observers.size(); i++) {
      event.accept(observers.get(i));
    }
  }

  void onApplicationError(Board board, RuntimeException error) {
    applicationError = new IllegalStateException("the application on " + board + " failed", error);
  }

  /** Cuts a board's power, if it is up. Only its storage survives. */
  public void kill(Board board) {
    if (board.isUp()) {
      board.powerOff();
    }
  }

  /** Starts a board, if it is down. */
  public void revive(Board board) {
    if (!board.isListening()) {
      board.boot(key, issuer.apply(board.address().value(), board.isGateway()));
      tell(observer -> observer.onUp(nowUs(), board));
      bootHooks.forEach(hook -> hook.accept(board));
    }
  }

  /** Runs to the end of the scenario. */
  public void run() {
    runUntil(scenario.durationUs());
  }

  /** Runs to a time, which may lie beyond the scenario's end. */
  public void runUntil(long endUs) {
    timeline.runUntil(endUs, this::check);
    check();
  }

  private void check() {
    RuntimeException error = applicationError;
    if (error != null) {
      applicationError = null;
      throw error;
    }
    for (int i = 0; i < checks.size(); i++) {
      checks.get(i).run();
    }
  }
}
