package org.ringlet.hal.model;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.ringlet.hal.hat.Hat;
import org.ringlet.hal.lora.Modulation;

/**
 * Joins chip models in real time. A frame reaches each chip that listens on its channel from its
 * start to its end, unless another frame overlaps it there. The air is also every model's lock.
 */
public final class Air implements AutoCloseable {
  /** What a chip's registers say, decoded. */
  public record Channel(
      long frequencyHz, Modulation modulation, boolean lowDataRate, int syncWord) {
    boolean matches(Channel other) {
      return Math.abs(frequencyHz - other.frequencyHz) < 100
          && lowDataRate == other.lowDataRate
          && syncWord == other.syncWord
          && modulation.spreadingFactor() == other.modulation.spreadingFactor()
          && modulation.bandwidthHz() == other.modulation.bandwidthHz();
    }
  }

  private record Burst(ChipModel sender, Channel channel) {}

  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private final List<ChipModel> chips = new ArrayList<>();
  private final List<Burst> bursts = new ArrayList<>();
  private final Set<Set<ChipModel>> cuts = new HashSet<>();

  /** A board with this HAT on it, in range of all others. */
  public synchronized ChipModel add(Hat hat) {
    ChipModel chip =
        hat.family() == Hat.Family.SX1262 ? new Sx1262Model(this, hat) : new Sx1276Model(this, hat);
    chips.add(chip);
    return chip;
  }

  public synchronized void cut(ChipModel one, ChipModel other) {
    cuts.add(Set.of(one, other));
  }

  /** Every wrong step that any chip has seen. A test should end by finding none. */
  public synchronized List<String> violations() {
    return chips.stream().flatMap(chip -> chip.violations.stream()).toList();
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }

  boolean isActiveAt(ChipModel chip) {
    return bursts.stream().anyMatch(burst -> reaches(burst, chip));
  }

  void send(ChipModel sender, byte[] frame, Runnable done) {
    Burst burst = new Burst(sender, sender.channel());
    for (ChipModel chip : chips) {
      if (reaches(burst, chip) && chip.isReceiving()) {
        chip.collided = isActiveAt(chip);
        if (chip.lockedOn == null) {
          chip.lockedOn = burst;
          chip.onHeader();
        }
      }
    }
    bursts.add(burst);
    after(
        burst.channel.modulation().airtimeUs(frame.length),
        () -> {
          bursts.remove(burst);
          for (ChipModel chip : chips) {
            if (burst.equals(chip.lockedOn)) {
              chip.lockedOn = null;
              chip.heardAtNs = System.nanoTime();
              chip.onFrame(frame, chip.collided || chip.faults.contains(ChipModel.Fault.NOISE));
            }
          }
          done.run();
        });
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for it, and close() cancels it.
  void after(long micros, Runnable action) {
    timer.schedule(
        () -> {
          synchronized (this) {
            action.run();
          }
        },
        micros,
        TimeUnit.MICROSECONDS);
  }

  private boolean reaches(Burst burst, ChipModel chip) {
    return !chip.equals(burst.sender)
        && !cuts.contains(Set.of(burst.sender, chip))
        && chip.isTuned()
        && burst.channel.matches(chip.channel());
  }
}
