package org.ringlet.node.survey;

import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import org.ringlet.hal.Reception;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.survey.Row.Direction;

/**
 * Turns probes and answers into rows and loss figures. An unanswered probe waits for a later answer
 * to tell in which direction it failed.
 */
final class Tally {
  private static final int RECENT_FRAMES = 20;

  private record Probe(int number, Instant time, Place place) {}

  /** The loss of one direction, over its latest frames and over the whole walk. */
  private static final class Loss {
    private final Deque<Boolean> recent = new ArrayDeque<>();
    private int frames;
    private int lost;

    void add(boolean heard) {
      frames++;
      lost += heard ? 0 : 1;
      recent.addLast(heard);
      if (recent.size() > RECENT_FRAMES) {
        recent.removeFirst();
      }
    }

    long recentPercent() {
      return Math.round(100.0 * recent.stream().filter(heard -> !heard).count() / recent.size());
    }
  }

  private final LoraSettings lora;
  private final Consumer<Row> log;
  private final Deque<Probe> unanswered = new ArrayDeque<>();
  private final Loss out = new Loss();
  private final Loss back = new Loss();
  private int unresolved;

  // Taken to be like ours until the first answer.
  private int peerPowerDbm;
  private double peerGainDbi;

  Tally(LoraSettings lora, Consumer<Row> log) {
    this.lora = lora;
    this.log = log;
    this.peerPowerDbm = lora.powerDbm();
    this.peerGainDbi = lora.antennaGainDbi();
  }

  synchronized void onProbe(int number, Instant time, Place place) {
    unanswered.addLast(new Probe(number, time, place));
    if (unanswered.size() > Message.HISTORY) {
      giveUp(unanswered.removeFirst());
    }
  }

  /** Returns a line to show, unless the answer is to no probe that waits. */
  synchronized Optional<String> onAnswer(Message answer, Reception reception) {
    if (unanswered.stream().noneMatch(probe -> probe.number == answer.probe())) {
      return Optional.empty();
    }
    peerPowerDbm = answer.powerDbm();
    peerGainDbi = answer.gainDbi();
    Probe probe = unanswered.removeFirst();
    for (; probe.number != answer.probe(); probe = unanswered.removeFirst()) {
      resolve(probe, answer);
    }
    Row there = heard(probe, Direction.OUT, answer.rssiDbm(), answer.snrDb());
    Row here = heard(probe, Direction.BACK, reception.rssiDbm(), reception.snrDb());
    log.accept(there);
    log.accept(here);
    out.add(true);
    back.add(true);
    return Optional.of("out " + show(there, out) + "   back " + show(here, back));
  }

  /** A probe that arrived gets no row of its own, since its level was lost with the answer. */
  private void resolve(Probe probe, Message later) {
    int bit = 1 << (later.probe() - probe.number);
    boolean arrived = (later.heard() & bit) != 0;
    out.add(arrived);
    if (!arrived) {
      log.accept(lost(probe, Direction.OUT));
    } else if ((later.answered() & bit) != 0) {
      back.add(false);
      log.accept(lost(probe, Direction.BACK));
    }
  }

  /** Logs the probes that still wait, and sums the walk up. */
  synchronized String finish() {
    while (!unanswered.isEmpty()) {
      giveUp(unanswered.removeFirst());
    }
    if (!wasAnswered()) {
      return "None of %d probes was answered.".formatted(unresolved);
    }
    return "Lost %d of %d out and %d of %d back; %d more were lost one way or the other."
        .formatted(out.lost, out.frames, back.lost, back.frames, unresolved);
  }

  synchronized boolean wasAnswered() {
    return back.frames > 0;
  }

  private void giveUp(Probe probe) {
    unresolved++;
    log.accept(lost(probe, Direction.EITHER));
  }

  private Row heard(Probe probe, Direction direction, double rssiDbm, double snrDb) {
    double marginDb = snrDb - lora.modulation().snrFloorDb();
    double lossDb = pathLossDb(direction, rssiDbm);
    return new Row(
        probe.time, probe.number, direction, probe.place, true, lossDb, rssiDbm, snrDb, marginDb);
  }

  private Row lost(Probe probe, Direction direction) {
    double lossDb = pathLossDb(direction, lora.modulation().sensitivityDbm());
    double none = Double.NaN;
    return new Row(
        probe.time, probe.number, direction, probe.place, false, lossDb, none, none, none);
  }

  private double pathLossDb(Direction direction, double levelDbm) {
    int powerDbm =
        switch (direction) {
          case OUT -> lora.powerDbm();
          case BACK -> peerPowerDbm;
          case EITHER -> Math.min(lora.powerDbm(), peerPowerDbm);
        };
    return powerDbm + lora.antennaGainDbi() + peerGainDbi - levelDbm;
  }

  private static String show(Row row, Loss loss) {
    return String.format(
        Locale.ROOT,
        "%4.0f dBm, margin %4.1f dB, loss %2d%%",
        row.rssiDbm(),
        row.marginDb(),
        loss.recentPercent());
  }
}
