package org.ringlet.node.core.base;

import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;

/** What all protocols of one node share. It lasts for one boot under one address. */
public final class Context {
  public final int address;
  public final boolean gateway;
  public final boolean leaf;
  public final boolean sleeps;
  public final long bootId;
  public final Timers timers;
  public final Counters counters;
  public final Tap tap;

  /** That of the node's slowest radio. */
  public final Pace pace;

  /** For jitter and choices; quick, and not secret. */
  public final RandomGenerator random;

  private final RandomGenerator entropy;
  private final long startedUs;
  private Pace meshPace;

  /** On a board, {@code entropy} must be unpredictable: boot and stream ids come from it. */
  public Context(
      int address,
      Role role,
      Timers timers,
      Counters counters,
      Tap tap,
      Pace pace,
      RandomGenerator entropy) {
    this.address = address;
    this.gateway = role == Role.GATEWAY;
    this.leaf = role.isLeaf();
    this.sleeps = role == Role.SLEEPING_LEAF;
    this.timers = timers;
    this.counters = counters;
    this.tap = tap;
    this.pace = pace;
    this.meshPace = pace;
    this.entropy = entropy;
    this.bootId = entropy.nextLong();
    this.random = new SplittableRandom(entropy.nextLong());
    this.startedUs = timers.nowUs();
  }

  /** Which of two twins gives up the address. All who notice them must agree, or both would. */
  public static boolean yields(long bootId, long twinBootId) {
    return (int) bootId > (int) twinBootId;
  }

  /** That of the slowest radio known in the mesh, for whatever may have to cross it. */
  public Pace meshPace() {
    return meshPace;
  }

  public void setMeshPace(Pace slowest) {
    meshPace = slowest;
  }

  public long nowUs() {
    return timers.nowUs();
  }

  public long uptimeUs() {
    return nowUs() - startedUs;
  }

  public long unpredictable() {
    return entropy.nextLong();
  }

  /** Between three and five quarters of {@code us}, so that nodes do not fall into step. */
  public long jitter(long us) {
    return us - us / 4 + random.nextLong(us / 2 + 1);
  }

  public void count(Counter counter) {
    counters.add(counter);
  }

  /** Records that this node gave up its copy of a message. */
  public void dropped(@Nullable Object tag, Outcome cause) {
    counters.addDrop(cause);
    tap.onDropped(tag, cause);
  }

  /** Runs an application's code, whose failure must not leave a protocol half-way. */
  public void guard(Runnable callback) {
    try {
      callback.run();
    } catch (RuntimeException error) {
      count(Counter.LISTENER_ERRORS);
      tap.onListenerError(error);
    }
  }
}
