package org.ringlet.node.install;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Threads;
import org.ringlet.node.config.LeafSettings;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.control.ControlClient;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.change.InstallStatus;
import org.ringlet.node.core.change.Installer;
import org.ringlet.node.core.change.Move;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TextFile;
import org.tinylog.Logger;

/**
 * Installs orders for one run of a daemon's node, from its start to its restart. New settings take
 * a restart of the node. New software takes one of the process, whose launcher watches the trial.
 */
public final class BoardInstaller implements Installer {
  /** Why a run is to end. */
  public enum Restart {
    NODE,
    PROCESS
  }

  /** An order leaves at least this much of the card to the readings. */
  private static final long RESERVE_BYTES = 8 << 20;

  private final NodeFolder board;
  private final Path state;
  private final Slots settingsSlots;

  /** As at the start: on a desk, {@code ringlet order} writes to the folder of a running node. */
  private final int orderOfFolder;

  private final Optional<Launch> launch = Launch.ofThisProcess();
  private final CompletableFuture<Restart> restart = new CompletableFuture<>();
  private final Map<ChangeKind, Integer> onTrial = new EnumMap<>(ChangeKind.class);

  /** The last refusal of each kind, by its order's number, in case the card could not store it. */
  private final Map<ChangeKind, Map.Entry<Integer, InstallStatus>> refusals =
      new EnumMap<>(ChangeKind.class);

  private @Nullable NodeSettings running;
  private @Nullable Long runningVersion;
  private volatile @Nullable Thread unpacker;
  private boolean busy;
  private boolean ready;

  /** Begins the trial of any settings that wait for one. */
  public BoardInstaller(NodeFolder board) {
    this.board = board;
    this.state = board.stateDirectory();
    this.orderOfFolder = OrderNumbers.last(board.directory(), ChangeKind.SETTINGS);
    this.settingsSlots = new Slots(state, ChangeKind.SETTINGS);
    try {
      // A second node is about to be refused, and must not end the first one's trial.
      if (!ControlClient.isRunning(state)) {
        settingsSlots.beginTrial();
        noteTrial(ChangeKind.SETTINGS);
      }
    } catch (IOException e) {
      Logger.warn("New settings cannot be tried: {}", TextFile.reason(e));
    }
    if (launch.isPresent()) {
      Slots software = slots(ChangeKind.SOFTWARE);
      if (launch.get().jars().equals(software.slot(software.trying()))) {
        noteTrial(ChangeKind.SOFTWARE);
      }
    }
  }

  private Slots slots(ChangeKind kind) {
    return kind == ChangeKind.SETTINGS
        ? settingsSlots
        : new Slots(launch.map(Launch::state).orElse(state), kind);
  }

  private void noteTrial(ChangeKind kind) {
    int number = slots(kind).trying();
    if (number > 0) {
      onTrial.put(kind, number);
      Logger.info(
          "Order {} of {} is on trial for {} s",
          number,
          kind.label(),
          slots(kind).trialLength().toSeconds());
    }
  }

  /** The folder to start from. */
  public synchronized NodeFolder folder() throws IOException {
    Integer tried = onTrial.get(ChangeKind.SETTINGS);
    NodeFolder folder =
        SettingsOrder.with(board, settingsSlots.slot(tried == null ? settingsSlots.kept() : tried));
    if (tried != null && folder.equals(board)) {
      throw new IOException("the board's own folder has been changed meanwhile");
    }
    if (tried == null) {
      SettingsOrder.warnIfSetAside(board);
    }
    return folder;
  }

  /** All of the daemon has started, so a gateway's answer may now end a trial. */
  public synchronized void onReady() {
    ready = true;
  }

  /** Waits for the end of any unpacking. */
  public void settle() throws InterruptedException {
    Thread last = unpacker;
    if (last != null) {
      last.join();
    }
  }

  /** Before the node starts. */
  public synchronized void setRunning(NodeSettings settings) {
    running = settings;
  }

  /** How long the settings may stay on trial; empty if none are. */
  public synchronized Optional<Duration> settingsTrial() {
    return onTrial.containsKey(ChangeKind.SETTINGS)
        ? Optional.of(settingsSlots.trialLength())
        : Optional.empty();
  }

  /** Goes back from the settings on trial. Returns false if there are none. */
  public synchronized boolean rollBack(String reason) {
    Integer number = onTrial.get(ChangeKind.SETTINGS);
    if (number == null) {
      return false;
    }
    Logger.warn("Going back from the settings of order {}: {}", number, reason);
    endTrial(reason);
    restart.complete(Restart.NODE);
    return true;
  }

  /** A leaf that has been heard on a new channel may sleep while the other nodes are awaited. */
  public synchronized void sleepThroughMove() {
    if (isMoved()) {
      endTrial("");
    }
  }

  private boolean isMoved() {
    Integer number = onTrial.get(ChangeKind.SETTINGS);
    return number != null && settingsSlots.moveTrial(number).isPresent();
  }

  private void endTrial(String reason) {
    onTrial.remove(ChangeKind.SETTINGS);
    try {
      settingsSlots.fail(reason);
    } catch (IOException e) {
      Logger.warn("That cannot be noted: {}", TextFile.reason(e)); // The next start finds the mark.
    }
  }

  /** Completes when this run is to end. */
  public CompletableFuture<Restart> restart() {
    return restart;
  }

  @Override
  public synchronized InstallStatus status(ChangeKind kind, int number, byte[] label) {
    boolean tried = onTrial.getOrDefault(kind, 0) == number;
    if (tried && !ready) {
      return InstallStatus.WAITING;
    }
    Optional<InstallStatus> refusal = refusalOf(kind, number);
    if (refusal.isPresent()) {
      return refusal.get();
    }
    try {
      Optional<Duration> move = slots(kind).moveTrial(number);
      // A folder that the owner has put on the board since then goes before the slot.
      if (move.isPresent()
          && (tried || !SettingsOrder.with(board, settingsSlots.slot(number)).equals(board))) {
        InstallStatus.Stage stage = tried ? InstallStatus.Stage.MOVED : InstallStatus.Stage.READY;
        return new InstallStatus(stage, 0, (int) move.get().toSeconds(), "");
      } else if (tried) {
        return InstallStatus.of(InstallStatus.Stage.ON_TRIAL);
      }
      Optional<InstallStatus> outcome = slots(kind).outcome(number);
      return outcome.isPresent() || busy
          ? outcome.orElse(InstallStatus.WAITING)
          : judge(kind, number, label);
    } catch (IOException | BadInputException e) {
      return InstallStatus.refused(describe(e));
    }
  }

  private Optional<InstallStatus> refusalOf(ChangeKind kind, int number) {
    return Optional.ofNullable(refusals.get(kind))
        .filter(refusal -> refusal.getKey() == number)
        .map(Map.Entry::getValue);
  }

  private InstallStatus judge(ChangeKind kind, int number, byte[] label) throws IOException {
    if (kind == ChangeKind.SETTINGS && number <= orderOfFolder) {
      return InstallStatus.of(
          InstallStatus.Stage.KEPT); // Its folder is that order's, or a later one.
    }
    if (kind == ChangeKind.SETTINGS
        && Retuning.isLabel(label)
        && running != null
        && !onTrial.containsKey(kind)
        && !Retuning.read(label).changes(running)) {
      return InstallStatus.of(InstallStatus.Stage.KEPT);
    }
    if (kind == ChangeKind.SOFTWARE) {
      if (launch.isEmpty()) {
        return InstallStatus.refused(
            "only the service of the node's package takes software over the mesh");
      }
      if (runningVersion == null) {
        runningVersion = SoftwareOrder.fingerprint(launch.get().jars());
      }
      SoftwareOrder.Label versions = SoftwareOrder.Label.read(label);
      if (onTrial.containsKey(kind)) {
        return InstallStatus.WAITING; // What it runs may yet be taken back.
      } else if (versions.to() == runningVersion) {
        return InstallStatus.of(InstallStatus.Stage.KEPT);
      } else if (versions.from() != runningVersion) {
        return InstallStatus.refused("it runs another version than the one given with --from");
      }
    }
    // Both kinds of label start with the size.
    long neededBytes = new WireReader(label).varint() + RESERVE_BYTES;
    return !Files.isWritable(state) || Files.getFileStore(state).getUsableSpace() < neededBytes
        ? InstallStatus.refused("its card is full or read-only")
        : InstallStatus.WAITING;
  }

  @Override
  public synchronized void install(
      ChangeKind kind, int number, byte[] label, byte[] content, Duration trial) {
    if (isFree()) {
      busy = true;
      refusals.remove(kind);
      NodeSettings settings = Objects.requireNonNull(running);
      Thread thread =
          Threads.daemon(
              "node installer", () -> fill(settings, kind, number, label, content, trial));
      unpacker = thread;
      thread.start();
    }
  }

  private boolean isFree() {
    return !busy && onTrial.isEmpty() && !restart.isDone();
  }

  private void fill(
      NodeSettings settings,
      ChangeKind kind,
      int number,
      byte[] label,
      byte[] content,
      Duration trial) {
    Slots slots = slots(kind);
    try {
      Path slot = slots.prepare(number);
      if (kind == ChangeKind.SETTINGS) {
        NodeSettings next = SettingsOrder.unpack(settings, label, content, slot);
        Files.writeString(slot.resolve(Slots.BASE), SettingsOrder.fingerprint(board));
        if (SettingsOrder.leavesAChannel(settings, next)) {
          awaitMove(number, next);
          return;
        }
      } else {
        SoftwareOrder.unpack(launch.orElseThrow().jars(), label, content, slot);
        Files.writeString(slot.resolve(Slots.BASE), launch.orElseThrow().base());
      }
      slots.offer(number, trial);
      Logger.info("Restarting with the {} of order {}", kind.label(), number);
      if (kind == ChangeKind.SETTINGS) {
        restart.complete(Restart.NODE);
      } else {
        restart.obtrudeValue(Restart.PROCESS); // Also if the owner has just asked for less.
      }
    } catch (IOException | RuntimeException | LinkageError | ServiceConfigurationError e) {
      refuse(kind, number, describe(e).replace(slots.slot(number) + "/", ""));
    }
  }

  private synchronized void awaitMove(int number, NodeSettings next) throws IOException {
    Duration sleep =
        next.leaf()
            .filter(LeafSettings::sleeps)
            .map(LeafSettings::wakesEvery)
            .orElse(Duration.ZERO);
    settingsSlots.setReady(
        number,
        next.radios().stream()
            .map(radio -> Move.trialFor(Pace.of(radio.get().profile()), sleep))
            .max(Comparator.naturalOrder())
            .orElseThrow());
    busy = false;
    Logger.info("Order {} of settings changes a channel, and waits for its countdown", number);
  }

  @Override
  public synchronized void move(int number, Duration limit) {
    if (isFree() && refusalOf(ChangeKind.SETTINGS, number).isEmpty()) {
      try {
        settingsSlots.offer(number, limit);
        Logger.info("Restarting on the channel of order {}", number);
        restart.complete(Restart.NODE);
      } catch (IOException e) {
        refuse(ChangeKind.SETTINGS, number, describe(e));
      }
    }
  }

  @Override
  public synchronized void goBack() {
    if (isMoved()) {
      rollBack("the move to the new channel is not confirmed");
    }
  }

  @Override
  public synchronized void callOff(int number) {
    if (restart.isDone()) {
      return; // It is about to start on the new channel, and must know that to be a move.
    }
    try {
      settingsSlots.callOff(number);
      Logger.warn("The move of order {} to another channel is called off", number);
    } catch (IOException e) {
      refuse(ChangeKind.SETTINGS, number, describe(e));
    }
  }

  /** Whether the software that runs may yet be taken back. */
  public synchronized boolean isSoftwareOnTrial() {
    return onTrial.containsKey(ChangeKind.SOFTWARE);
  }

  private synchronized void refuse(ChangeKind kind, int number, String reason) {
    Logger.warn("Order {} of {} is refused: {}", number, kind.label(), reason);
    refusals.put(kind, Map.entry(number, InstallStatus.refused(reason)));
    busy = false;
    try {
      slots(kind).refuse(number, reason);
    } catch (IOException e) {
      Logger.warn("That cannot be noted: {}", TextFile.reason(e));
    }
  }

  /** A reason for the owner. */
  public static String describe(Throwable failure) {
    return failure instanceof IOException io
        ? TextFile.reason(io)
        : failure instanceof BadInputException
            ? String.valueOf(failure.getMessage())
            : failure.toString();
  }

  @Override
  public synchronized void keep(ChangeKind kind) {
    Integer number = onTrial.get(kind);
    if (number == null) {
      return;
    }
    try {
      slots(kind).keep(number);
      onTrial.remove(kind);
      Logger.info("Order {} of {} is kept", number, kind.label());
    } catch (IOException e) {
      Logger.warn("The trial cannot be ended, so it will fail: {}", TextFile.reason(e));
    }
  }
}
