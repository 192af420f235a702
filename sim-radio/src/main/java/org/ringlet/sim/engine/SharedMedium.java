package org.ringlet.sim.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.random.RandomGenerator;
import org.ringlet.hal.Reception;
import org.ringlet.sim.scenario.Condition;
import org.ringlet.sim.scenario.Conditions;
import org.ringlet.sim.scenario.RadioKind;

/**
 * One channel for all: half duplex, carrier sense, and collisions wherever two signals meet. It
 * carries each frame to every {@link Receiver} in reach, which decides what becomes of it.
 */
abstract class SharedMedium extends Medium {
  /** A foreign frame arrives at each board with up to this much more than the sensitivity. */
  private static final double FOREIGN_MARGIN_DB = 20;

  /**
   * How quick the radio is.
   *
   * @param senseUs how long it listens before it sends
   * @param detectUs how long a signal must have lasted to be noticed
   * @param switchUs from receiving to sending, during which it notices nothing
   * @param graceUs how much of a frame's start a receiver can do without
   * @param deafUs from sending to receiving
   * @param typicalFrameUs the length of a foreign frame, and the unit of a burst of losses
   */
  record Timing(
      long senseUs,
      long detectUs,
      long switchUs,
      long graceUs,
      long preambleUs,
      long deafUs,
      long typicalFrameUs) {}

  final Conditions conditions;
  private final Timing timing;
  private final Fading fading;
  private final Receiver[] receivers;

  SharedMedium(RadioKind kind, Simulation simulation, RandomGenerator random, Timing timing) {
    super(kind, simulation, random);
    this.timing = timing;
    this.conditions = simulation.scenario().conditions();
    this.fading = simulation.fading;
    this.receivers =
        simulation.boards().stream()
            .map(board -> new Receiver(timing, conditions, fading.sensitivityDbm()))
            .toArray(Receiver[]::new);
  }

  abstract long airtimeUs(Transmission transmission);

  /** What the radio says of a frame that has come over a path with this true level. */
  abstract Reception reception(Links.Path path, double dbm);

  /** From the end of a frame to the earliest start of an answer; drawn anew each time. */
  abstract long turnaroundUs();

  /** A level or a ratio, as a radio measures it. */
  final double measured(double db) {
    return conditions.has(Condition.RSSI_ERROR_DB) && !Double.isNaN(db)
        ? db + conditions.get(Condition.RSSI_ERROR_DB) * random.nextGaussian()
        : db;
  }

  @Override
  final void start() {
    if (conditions.has(Condition.FOREIGN_SHARE)) {
      awaitForeignFrame();
    }
  }

  @Override
  final void transmit(Transmission transmission, boolean senseFirst) {
    Timeline timeline = simulation.timeline();
    Receiver own = receivers[transmission.sender().index];
    long beginUs = Math.max(timeline.nowUs(), own.readyAtUs - timing.switchUs);
    if (!senseFirst) {
      timeline.at(beginUs + timing.switchUs, () -> begin(transmission));
      return;
    }
    timeline.at(
        beginUs + timing.senseUs,
        () -> {
          if (own.isBusy(timeline.nowUs(), random)) {
            transmission.finish(false);
          } else {
            timeline.after(timing.switchUs, () -> begin(transmission));
          }
        });
  }

  private void begin(Transmission transmission) {
    if (!transmission.isAlive()) {
      return;
    }
    long nowUs = simulation.nowUs();
    long airtimeUs = airtimeUs(transmission);
    Board sender = transmission.sender();
    announce(transmission, airtimeUs);
    receivers[sender.index].onSending(nowUs, nowUs + airtimeUs);
    boolean faintOnesCount = conditions.has(Condition.SUMMED_INTERFERENCE);
    List<Links.Path> paths = simulation.links().from(sender);
    List<Signal> signals = new ArrayList<>(paths.size());
    for (Links.Path path : paths) {
      if (path.radio != kind || path.isCut || !sender.sharesChannelWith(path.to)) {
        continue;
      }
      boolean fades = fades(path);
      double dbm = fades ? path.pairFading.levelDbm(path.receivedDbm, nowUs) : path.receivedDbm;
      boolean audible = path.pdr() > 0 && (!fades || fading.pdr(dbm) > 0);
      if (audible || (faintOnesCount && path.hasLevel())) {
        Signal signal = new Signal(path, nowUs, nowUs + airtimeUs, dbm, audible);
        if (!path.to.isListening()) {
          signal.miss();
        }
        receivers[path.to.index].onStart(signal);
        signals.add(signal);
      }
    }
    simulation.timeline().after(airtimeUs, () -> end(transmission, signals));
  }

  private boolean fades(Links.Path path) {
    return fading.movesLevels() && path.hasLevel();
  }

  private void end(Transmission transmission, List<Signal> signals) {
    for (Signal signal : signals) {
      Links.Path path = Objects.requireNonNull(signal.path);
      Receiver receiver = receivers[path.to.index];
      receiver.onEnd(signal);
      if (signal.isIntact() && transmission.isAlive() && happens(chanceOf(signal, path))) {
        receiver.readyAtUs = signal.endUs + turnaroundUs();
        path.to.receive(transmission, reception(path, signal.dbm));
      }
    }
    transmission.finish(true);
  }

  /** That a frame which no other has garbled is decoded. */
  private double chanceOf(Signal signal, Links.Path path) {
    if (path.pdr() == 0) {
      return 0;
    }
    double spared = 1 - simulation.scenario().loss();
    if (fades(path)) {
      return spared * fading.pdr(signal.dbm);
    }
    if (!path.hasLevel() && conditions.has(Condition.BURST_FRAMES)) {
      double burstUs = conditions.get(Condition.BURST_FRAMES) * (double) timing.typicalFrameUs;
      return spared * path.pairFading.burstyPdr(path.quality, signal.startUs, burstUs);
    }
    return path.pdr();
  }

  private void awaitForeignFrame() {
    double share = conditions.get(Condition.FOREIGN_SHARE);
    double meanGapUs = (double) timing.typicalFrameUs * (1 - share) / share;
    // A tiny share must not overflow the timeline.
    double gapUs = Math.min(meanGapUs * random.nextExponential(), 0x1p60);
    simulation.timeline().after((long) gapUs, this::beginForeignFrame);
  }

  /** It reaches every board and is handed to none, as a frame with another sync word. */
  private void beginForeignFrame() {
    long nowUs = simulation.nowUs();
    boolean levels = simulation.scenario().topology().linksFromPositions();
    Signal[] signals = new Signal[receivers.length];
    for (int i = 0; i < receivers.length; i++) {
      double dbm =
          levels ? fading.sensitivityDbm() + random.nextDouble(FOREIGN_MARGIN_DB) : Double.NaN;
      signals[i] = new Signal(null, nowUs, nowUs + timing.typicalFrameUs, dbm, true);
      receivers[i].onStart(signals[i]);
    }
    simulation
        .timeline()
        .after(
            timing.typicalFrameUs,
            () -> {
              for (int i = 0; i < receivers.length; i++) {
                receivers[i].onEnd(signals[i]);
              }
              awaitForeignFrame();
            });
  }
}
