package org.ringlet.node.core.change;

import java.nio.charset.StandardCharsets;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * How far a node has come with an order.
 *
 * @param percent of its part, while it fetches
 * @param trialS in a {@link Move}: how long it may need to be heard on the new channel
 * @param reason for the owner, if it has refused or gone back; otherwise empty
 */
public record InstallStatus(Stage stage, int percent, int trialS, String reason) {
  /** In the order of their numbers. A node's status replaces only one that comes earlier here. */
  public enum Stage {
    WAITING,
    FETCHING,
    /** It has checked settings that take it off a channel, and waits for the countdown. */
    READY,
    /** It runs on the new channel, and waits for the confirmation. */
    MOVED,
    ON_TRIAL,
    REFUSED,
    ROLLED_BACK,
    KEPT;

    public boolean isFinal() {
      return compareTo(ON_TRIAL) > 0;
    }

    /** Whether a node repeats this until the coordinator has stored it. */
    boolean isForCoordinator() {
      return isFinal() || this == READY || this == MOVED;
    }
  }

  public static final InstallStatus WAITING = of(Stage.WAITING);

  private static final Stage[] STAGES = Stage.values();
  private static final int MAX_REASON_CHARS = 160;

  public InstallStatus {
    reason = reason.substring(0, Math.min(reason.length(), MAX_REASON_CHARS));
  }

  public InstallStatus(Stage stage, int percent, String reason) {
    this(stage, percent, 0, reason);
  }

  public static InstallStatus of(Stage stage) {
    return new InstallStatus(stage, 0, "");
  }

  public static InstallStatus refused(String reason) {
    return new InstallStatus(Stage.REFUSED, 0, reason);
  }

  public static InstallStatus read(WireReader in) {
    return new InstallStatus(
        WireReader.choice(STAGES, in.u8()),
        in.u8(),
        in.varint(),
        new String(in.bytes(in.varint()), StandardCharsets.UTF_8));
  }

  public WireWriter write(WireWriter out) {
    byte[] text = reason.getBytes(StandardCharsets.UTF_8);
    return out.u8(stage.ordinal()).u8(percent).varint(trialS).varint(text.length).bytes(text);
  }

  boolean isBeyond(InstallStatus other) {
    return stage == other.stage ? percent > other.percent : stage.compareTo(other.stage) > 0;
  }
}
