package org.ringlet.node.survey;

import java.nio.ByteBuffer;

/**
 * A probe or its answer. Both have the same length, so that the two directions compare fairly.
 *
 * @param run tells one walk from another
 * @param probe counts the probes of a walk from 0
 * @param powerDbm the sender's, as is {@code gainDbi}
 * @param heard in an answer, bit N says that the probe N before this one arrived
 * @param answered the same for answers that were sent, which a duty cycle can prevent
 * @param rssiDbm in an answer, how this probe arrived, as is {@code snrDb}
 */
record Message(
    boolean isAnswer,
    int to,
    int run,
    int probe,
    int powerDbm,
    double gainDbi,
    int heard,
    int answered,
    double rssiDbm,
    double snrDb) {
  static final int BYTES = 28;

  /** How many probes an answer tells of. */
  static final int HISTORY = Integer.SIZE;

  private static final double STEPS_PER_DB = 20;
  private static final short UNKNOWN = Short.MIN_VALUE;

  void write(ByteBuffer out) {
    out.put((byte) (isAnswer ? 1 : 0)).putInt(to).putInt(run).putInt(probe);
    out.put((byte) powerDbm).putShort(steps(gainDbi)).putInt(heard).putInt(answered);
    out.putShort(steps(rssiDbm)).putShort(steps(snrDb));
  }

  static Message read(ByteBuffer in) {
    return new Message(
        in.get() != 0,
        in.getInt(),
        in.getInt(),
        in.getInt(),
        in.get(),
        decibels(in.getShort()),
        in.getInt(),
        in.getInt(),
        decibels(in.getShort()),
        decibels(in.getShort()));
  }

  private static short steps(double decibels) {
    return Double.isNaN(decibels) ? UNKNOWN : (short) Math.round(decibels * STEPS_PER_DB);
  }

  private static double decibels(short steps) {
    return steps == UNKNOWN ? Double.NaN : steps / STEPS_PER_DB;
  }
}
