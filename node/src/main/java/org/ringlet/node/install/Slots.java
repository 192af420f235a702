package org.ringlet.node.install;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.ringlet.hal.DurableFiles;
import org.ringlet.hal.FileStorage;
import org.ringlet.hal.Storage;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.change.InstallStatus;

/**
 * What the orders of one kind have brought: a folder for each, and marks that say which counts.
 *
 * <p>A mark is a file whose first word is an order's number. Each is replaced whole, and in such an
 * order that a power cut leaves the former slot or the new one in force. The launcher reads and
 * moves the marks of software before Java starts, as {@link #beginTrial} does.
 */
final class Slots {
  /**
   * The second word counts the tries, since one that ends the process would do so at each start.
   */
  private static final String UNPACKING = "unpacking";

  private static final int MAX_UNPACKINGS = 3;

  /**
   * Settings that wait for a move of the whole mesh, and are tried as often as that needs. The
   * second word is how long the node may need to be heard under them, in seconds.
   */
  private static final String READY = "ready";

  /** To be tried at the next start. The second word is the trial's length in seconds. */
  private static final String OFFERED = "offered";

  /** Being tried. A start that finds this knows that the trial has failed. */
  private static final String TRYING = "trying";

  private static final String KEPT = "kept";

  /** These two have the reason, if one is known, in a second line. */
  private static final String FAILED = "failed";

  private static final String REFUSED = "refused";

  /** In each slot: the fingerprint of what it stands in for. It counts only while that is so. */
  static final String BASE = "base";

  private static final String SLOT = "slot-";

  private record Mark(int number, int amount, String reason) {}

  private final Path directory;
  private final Storage marks;

  Slots(Path stateDirectory, ChangeKind kind) {
    this(stateDirectory.resolve(kind.label()), FileStorage::at);
  }

  Slots(Path directory, Function<Path, Storage> storage) {
    this.directory = directory;
    this.marks = storage.apply(directory);
  }

  /** A mark that is missing or damaged names order 0. */
  private Mark read(String name) {
    try {
      String[] lines = new String(marks.read(name), StandardCharsets.UTF_8).split("\n", -1);
      String[] words = lines[0].split(" ", -1);
      return new Mark(
          Integer.parseInt(words[0]),
          words.length > 1 ? Integer.parseInt(words[1]) : 0,
          lines.length > 1 ? lines[1] : "");
    } catch (IOException | NumberFormatException e) {
      return new Mark(0, 0, "");
    }
  }

  private void write(String name, String text) throws IOException {
    Files.createDirectories(directory);
    marks.replace(name, (text + "\n").getBytes(StandardCharsets.UTF_8));
  }

  Path slot(int number) {
    return directory.resolve(SLOT + number);
  }

  int kept() {
    return read(KEPT).number;
  }

  int trying() {
    return read(TRYING).number;
  }

  Duration trialLength() {
    return Duration.ofSeconds(read(TRYING).amount);
  }

  /** Ends a trial that was cut short, and begins the next if one is offered. */
  void beginTrial() throws IOException {
    if (trying() > 0) {
      fail("");
    }
    Mark offered = read(OFFERED);
    if (offered.number > 0) {
      write(TRYING, offered.number + " " + offered.amount);
      Files.delete(directory.resolve(OFFERED));
    }
  }

  /** An empty folder for an order. Only the slot that is kept stays beside it. */
  Path prepare(int number) throws IOException {
    Mark before = read(UNPACKING);
    int tries = before.number == number ? before.amount : 0;
    if (tries >= MAX_UNPACKINGS) {
      throw new IOException("it has crashed or lost power " + tries + " times while unpacking");
    }
    write(UNPACKING, number + " " + (tries + 1));
    removeAllBut(kept());
    return Files.createDirectories(slot(number));
  }

  private void removeAllBut(int number) throws IOException {
    for (Path slot : NodeFolder.list(directory, SLOT + "*")) {
      if (!slot.equals(slot(number))) {
        Folders.delete(slot);
      }
    }
  }

  /** The slot is complete, and is to be tried at the next start. */
  void offer(int number, Duration trial) throws IOException {
    markComplete(OFFERED, number, trial);
  }

  /** The slot is complete, and waits for a move. */
  void setReady(int number, Duration trial) throws IOException {
    markComplete(READY, number, trial);
  }

  /**
   * The trial that was given to {@link #setReady}; empty unless the order still waits for its end.
   */
  Optional<Duration> moveTrial(int number) {
    Mark ready = read(READY);
    return ready.number == number && number > kept()
        ? Optional.of(Duration.ofSeconds(ready.amount))
        : Optional.empty();
  }

  void callOff(int number) throws IOException {
    write(FAILED, number + "\nthe move to another channel was called off");
    Files.deleteIfExists(directory.resolve(READY));
  }

  /** The slot reaches the card before the mark does. */
  private void markComplete(String mark, int number, Duration trial) throws IOException {
    try (Stream<Path> files = Files.walk(slot(number))) {
      for (Path file : files.toList()) {
        DurableFiles.sync(file);
      }
    }
    write(mark, number + " " + trial.toSeconds());
  }

  void keep(int number) throws IOException {
    write(KEPT, Integer.toString(number));
    Files.deleteIfExists(directory.resolve(TRYING));
  }

  void fail(String reason) throws IOException {
    write(FAILED, trying() + "\n" + reason.replace('\n', ' '));
    Files.deleteIfExists(directory.resolve(TRYING));
  }

  void refuse(int number, String reason) throws IOException {
    removeAllBut(kept());
    write(REFUSED, number + "\n" + reason.replace('\n', ' '));
  }

  /** Empty unless the order is over for this node. */
  Optional<InstallStatus> outcome(int number) {
    Mark failed = read(FAILED);
    Mark refused = read(REFUSED);
    if (number == kept()) {
      return Optional.of(InstallStatus.of(InstallStatus.Stage.KEPT));
    } else if (number < kept()) {
      return Optional.of(InstallStatus.refused("it has kept a later order"));
    } else if (number == failed.number && moveTrial(number).isEmpty()) {
      String reason =
          failed.reason.isEmpty()
              ? "it crashed, hung, lost power or reached no gateway during its trial"
              : failed.reason;
      return Optional.of(new InstallStatus(InstallStatus.Stage.ROLLED_BACK, 0, reason));
    }
    return number == refused.number
        ? Optional.of(InstallStatus.refused(refused.reason))
        : Optional.empty();
  }
}
