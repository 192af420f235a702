package org.ringlet.node.core.change;

import java.security.MessageDigest;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.crypto.Derive;
import org.ringlet.node.core.crypto.Sha256;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * What a node knows of a <em>move</em>: an order of settings that takes nodes off a channel, and so
 * must take effect everywhere at once.
 *
 * <p>The coordinator announces each {@link Step} by revealing a token from the order's file. The
 * signed notice has the tokens' hashes, so any node can pass a step on and none can make one up.
 */
public final class Move {
  /** In the order of their numbers. A step replaces only one that comes earlier here. */
  public enum Step {
    /** Nodes are getting ready, or the order moves nobody. */
    NONE,
    COUNTDOWN,
    CALLED_OFF,
    CONFIRMED
  }

  /**
   * On the coordinator.
   *
   * @param leftOut nodes that the order does not name, though it moves a gateway
   * @param unheard nodes that were not heard on the new channel in time
   */
  public record Progress(
      Step step, int countdownS, int trialS, List<Address> leftOut, List<Address> unheard) {
    /** For the owner; {@code names} lists nodes. */
    public String describe(Function<List<Address>, String> names) {
      return switch (step) {
        case NONE -> "";
        case COUNTDOWN ->
            "All nodes were ready, so a countdown of %s has been started. At its end they change their channel, and they go back unless all are heard there within %s."
                .formatted(roughly(countdownS), roughly(trialS));
        case CONFIRMED -> "All nodes have been heard on the new channel, so it is final.";
        case CALLED_OFF ->
            "The change of channel is called off, because "
                + (!unheard.isEmpty()
                    ? "these nodes were not heard on the new one: " + names.apply(unheard) + "."
                    : !leftOut.isEmpty()
                        ? "a gateway would leave these nodes behind: "
                            + names.apply(leftOut)
                            + ". Name them in a new order, or apply that with --force."
                        : "a node has not taken the order.");
      };
    }

    private static String roughly(int seconds) {
      return seconds < 2 * 60 ? seconds + " s" : (seconds + 30) / 60 + " minutes";
    }
  }

  /** A step as it travels. Its times are not proven; false ones make a move fail, and no more. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Signal(Step step, byte[] token, int countdownS, int trialS) {
    static final Signal NONE = new Signal(Step.NONE, new byte[0], 0, 0);

    static Signal read(WireReader in) {
      Step step = WireReader.choice(STEPS, in.u8());
      return step == Step.NONE
          ? NONE
          : new Signal(
              step,
              in.bytes(TOKEN_BYTES),
              Math.min(LONGEST_S, in.varint()),
              Math.min(LONGEST_S, in.varint()));
    }

    WireWriter write(WireWriter out) {
      out.u8(step.ordinal());
      return step == Step.NONE ? out : out.bytes(token).varint(countdownS).varint(trialS);
    }

    boolean isProvenBy(byte[] hashes) {
      return hashes.length == TOKENS_BYTES && MessageDigest.isEqual(hash(token), cut(hashes, step));
    }
  }

  static final Step[] STEPS = Step.values();
  private static final int TOKEN_BYTES = 16;

  /** A token, or its hash, for each step but the first. */
  static final int TOKENS_BYTES = (STEPS.length - 1) * TOKEN_BYTES;

  private static final int LONGEST_S = 30 * 24 * 3600;

  /** All nodes start at once on the new channel, so this allows for a mesh's cold start. */
  private static final int TRIAL_ANSWERS = 32;

  /** With its countdowns, a move over a fast radio then ends within two minutes. */
  private static final long FAST_TRIAL_US = 45 * Pace.SECOND_US;

  /** A leaf may need a wake to hear of the move, lose one to its timer, and be heard in a third. */
  private static final int TRIAL_WAKES = 3;

  private static final int COUNTDOWN_ANSWERS = 6;
  private static final long FAST_COUNTDOWN_US = 8 * Pace.SECOND_US;

  private Signal signal = Signal.NONE;
  private long heardUs;

  /** How often this node has gone to the new channel, since the countdown if there has been one. */
  int tries;

  /** It has left for the new channel, and not run on the old one since. */
  boolean away;

  /** These three only on the coordinator. */
  byte[] tokens = new byte[0];

  List<Integer> leftOut = List.of();
  List<Integer> unheard = List.of();

  /**
   * How long a node may need to be heard on its new channel.
   *
   * @param sleep between its wakes; zero unless it is a leaf that sleeps
   */
  public static Duration trialFor(Pace pace, Duration sleep) {
    long trialUs = pace.isSlow() ? TRIAL_ANSWERS * pace.longAnswerUs() : FAST_TRIAL_US;
    return Duration.ofMillis(trialUs / 1000).plus(sleep.multipliedBy(TRIAL_WAKES));
  }

  /** Ample for a step to reach every node. */
  static long spreadUs(Pace pace) {
    return pace.isSlow() ? COUNTDOWN_ANSWERS * pace.longAnswerUs() : FAST_COUNTDOWN_US;
  }

  private static byte[] hash(byte[] token) {
    return Arrays.copyOf(Sha256.begin().digest(token), TOKEN_BYTES);
  }

  private static byte[] cut(byte[] all, Step step) {
    return Arrays.copyOfRange(
        all, (step.ordinal() - 1) * TOKEN_BYTES, step.ordinal() * TOKEN_BYTES);
  }

  static byte[] tokensFor(byte[] ownerPrivateKey, byte[] order) {
    WireWriter out = new WireWriter();
    for (int step = 1; step < STEPS.length; step++) {
      byte[] which = new WireWriter().u8(step).bytes(order).toBytes();
      out.bytes(Derive.moveToken(ownerPrivateKey, which));
    }
    return out.toBytes();
  }

  static byte[] hashesOf(byte[] tokens) {
    WireWriter out = new WireWriter();
    for (WireReader in = new WireReader(tokens); in.remaining() > 0; ) {
      out.bytes(hash(in.bytes(TOKEN_BYTES)));
    }
    return out.toBytes();
  }

  Step step() {
    return signal.step;
  }

  /** When this node heard of the step, or started with it. */
  long heardUs() {
    return heardUs;
  }

  /** A board has no clock, so a node that restarts before it has switched counts down anew. */
  long switchUs() {
    return heardUs + (tries > 0 ? 0 : signal.countdownS * Pace.SECOND_US);
  }

  /** The longest that any node stays on the new channel without a confirmation. */
  long trialUs() {
    return signal.trialS * Pace.SECOND_US;
  }

  /** On the coordinator. */
  Signal reveal(Step step, int countdownS, int trialS) {
    return new Signal(step, cut(tokens, step), countdownS, Math.min(LONGEST_S, trialS));
  }

  void take(Signal later, long nowUs) {
    signal = later;
    heardUs = nowUs;
    if (later.step == Step.COUNTDOWN) {
      tries = 0;
    }
  }

  /** For a neighbour: with what is left of the countdown. */
  Signal signal(long nowUs) {
    long leftS = Math.max(0, switchUs() - nowUs + Pace.SECOND_US / 2) / Pace.SECOND_US;
    return new Signal(signal.step, signal.token, (int) leftS, signal.trialS);
  }

  Progress progress() {
    return new Progress(
        signal.step,
        signal.countdownS,
        signal.trialS,
        leftOut.stream().map(Address::new).toList(),
        unheard.stream().map(Address::new).toList());
  }

  WireWriter store(WireWriter out) {
    return signal
        .write(out)
        .varint(tries)
        .u8(away ? 1 : 0)
        .u8(tokens.length)
        .bytes(tokens)
        .list(leftOut, WireWriter::i32)
        .list(unheard, WireWriter::i32);
  }

  void restore(WireReader in, long nowUs) {
    signal = Signal.read(in);
    heardUs = nowUs;
    tries = in.varint();
    away = in.u8() != 0;
    int length = in.u8();
    WireReader.require(length == 0 || length == TOKENS_BYTES, "not a move's tokens");
    tokens = in.bytes(length);
    leftOut = in.list(WireReader::address);
    unheard = in.list(WireReader::address);
  }
}
