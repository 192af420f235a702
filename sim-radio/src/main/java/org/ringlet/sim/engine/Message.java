package org.ringlet.sim.engine;

import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.ringlet.sim.scenario.Traffic;

/**
 * One message of a scenario's traffic.
 *
 * @param id counts from 0
 * @param destination null for "any gateway", for a group and for a stream
 */
public record Message(
    int id,
    Traffic.Kind kind,
    long sentUs,
    int bytes,
    Board source,
    @Nullable Board destination,
    @Nullable String group) {

  /** A stream carries no tag, so only the two ends of its messages are seen. */
  public boolean isFollowed() {
    return kind != Traffic.Kind.STREAM;
  }

  /** The kind's name in files. */
  public String kindLabel() {
    return kind.name().toLowerCase(Locale.ROOT);
  }

  @Override
  public String toString() {
    return kindLabel() + " " + id + " from " + source;
  }
}
