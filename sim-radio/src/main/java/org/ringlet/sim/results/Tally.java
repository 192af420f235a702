package org.ringlet.sim.results;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Message;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.engine.Transmission;
import org.ringlet.sim.scenario.RadioKind;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;

/** Keeps what a {@link Summary} needs, in memory that grows with the messages, not the frames. */
public final class Tally implements Observer {
  /** What became of one message. */
  public static final class Fate {
    public final Message message;
    private long latencyUs = -1;
    private int hops;
    private final List<Board> receivers = new ArrayList<>(1);
    private Set<Board> awaited = Set.of();
    private int duplicates;
    private @Nullable Outcome lastDrop;

    private Fate(Message message) {
      this.message = message;
    }

    /** A group's message is, once all who were members when it was sent have it. */
    public boolean isDelivered() {
      return latencyUs >= 0;
    }

    public long latencyUs() {
      return latencyUs;
    }

    int hops() {
      return hops;
    }

    public boolean wasDropped() {
      return lastDrop != null;
    }

    public int duplicates() {
      return duplicates;
    }

    /** Why it has not arrived. A reading outlives the loss of its copies. */
    public String cause() {
      if (message.kind() == Traffic.Kind.READING && lastDrop != Outcome.OUTBOX_FULL) {
        return "still_in_outbox";
      }
      if (message.group() != null) {
        return "missed_a_member";
      }
      return lastDrop == null ? "under_way" : lastDrop.label();
    }
  }

  private final Simulation simulation;
  private final List<Fate> fates = new ArrayList<>();
  private final Map<String, Set<Board>> members = new HashMap<>();
  private final Airtime airtime;
  private final WakeTimes wakes;
  private long lateControlBytes;
  private long ringSettledUs;

  public Tally(Simulation simulation) {
    this.simulation = simulation;
    this.airtime = new Airtime(simulation);
    this.wakes = new WakeTimes(simulation);
    simulation.observe(this);
  }

  @Override
  public void onTransmit(long nowUs, Transmission transmission, long airtimeUs) {
    airtime.onTransmit(nowUs, transmission, airtimeUs);
    if (transmission.message() == null && 4 * nowUs >= 3 * simulation.scenario().durationUs()) {
      lateControlBytes += transmission.frame().length;
    }
  }

  @Override
  public void onSend(Message message) {
    airtime.onSend(message);
    Fate fate = new Fate(message);
    if (message.group() != null) {
      fate.awaited = new HashSet<>(members.getOrDefault(message.group(), Set.of()));
      fate.awaited.removeIf(member -> !member.isUp() || member.equals(message.source()));
    }
    fates.add(fate);
  }

  @Override
  public void onJoin(long nowUs, Board board, String group) {
    members.computeIfAbsent(group, key -> new HashSet<>()).add(board);
  }

  @Override
  public void onDeliver(long nowUs, Message message, List<Board> path) {
    Fate fate = fates.get(message.id());
    Board receiver = path.get(path.size() - 1);
    if (!fate.awaited.isEmpty()) {
      fate.awaited.remove(receiver);
    }
    if (!fate.isDelivered() && fate.awaited.isEmpty()) {
      fate.latencyUs = nowUs - message.sentUs();
      fate.hops = path.size() - 1;
    }
    if (fate.receivers.contains(receiver)) {
      fate.duplicates++;
    } else {
      fate.receivers.add(receiver);
    }
  }

  @Override
  public void onDrop(long nowUs, Message message, Board board, Outcome cause) {
    fates.get(message.id()).lastDrop = cause;
  }

  @Override
  public void onRing(long nowUs, Board board, @Nullable String left, @Nullable String right) {
    ringSettledUs = nowUs;
  }

  public List<Fate> fates() {
    return Collections.unmodifiableList(fates);
  }

  public long airtimeUs(Board board) {
    return airtime.ofBoardUs(board);
  }

  /** The run so far, which took so long on the wall clock. */
  public Summary summary(double wallS) {
    Scenario scenario = simulation.scenario();
    List<Board> up = simulation.boards().stream().filter(Board::isRelaying).toList();
    Judge judge = new Judge(simulation);
    double lateS = (double) scenario.durationUs() / 4e6;
    Map<String, Summary.Delivery> traffic = new LinkedHashMap<>();
    fates.stream()
        .collect(
            Collectors.groupingBy(
                fate -> fate.message.kindLabel(), TreeMap::new, Collectors.toList()))
        .forEach((kind, ofKind) -> traffic.put(kind, Summary.Delivery.of(ofKind)));
    return new Summary(
        Summary.FORMAT,
        scenario.name(),
        scenario.seed(),
        scenario.radio().label(),
        scenario.radios().stream().map(RadioKind::label).toList(),
        scenario.conditionsInEffect().isEmpty() ? "lab" : "field",
        scenario.conditionsInEffect(),
        (double) simulation.nowUs() / 1e6,
        wallS,
        simulation.boards().size(),
        up.size(),
        (int) up.stream().filter(judge::isCutOff).count(),
        (int) up.stream().filter(board -> judge.ringFault(board) == null).count(),
        (int) up.stream().filter(board -> judge.uplinkFault(board) == null).count(),
        (double) ringSettledUs / 1e6,
        airtime.frames(),
        (double) airtime.totalUs() / 1e6,
        airtime.byKind(Math.max(1, up.size())),
        airtime.overFloor(
            fates.stream().filter(Fate::isDelivered).map(fate -> fate.message).toList()),
        (double) lateControlBytes / lateS / Math.max(1, up.size()),
        airtime.worstDutyCycle(),
        wakes.summary(),
        traffic);
  }
}
