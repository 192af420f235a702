package org.ringlet.sim.scenario;

import java.util.List;

/**
 * Something that goes wrong.
 *
 * @param nodes the victims; empty where {@code count} are drawn instead, and for a cut
 * @param links those that a cut severs, both ways
 * @param lastsUs 0 for good; a reboot or cloning always has a length, and corruption never
 * @param everyUs 0 for once
 * @param stopUs ends the repeats; the end of the run if the file gives none, and 0 for once
 */
public record Fault(
    long atUs,
    Action action,
    List<String> nodes,
    int count,
    List<Pair> links,
    long lastsUs,
    long everyUs,
    long stopUs) {
  private static final long REBOOT_US = 5_000_000;

  /** What happens to the victims. */
  public enum Action {
    KILL,
    REBOOT,
    SPLIT,
    CUT,
    CORRUPT,
    /** All but the first restart with the first one's address, as if from a copy of its card. */
    CLONE
  }

  /** The ends of a link, by name. */
  public record Pair(String a, String b) {}

  public Fault {
    nodes = List.copyOf(nodes);
    links = List.copyOf(links);
    lastsUs =
        (action == Action.REBOOT || action == Action.CLONE) && lastsUs == 0 ? REBOOT_US : lastsUs;
  }

  public static Fault once(long atUs, Action action, List<String> nodes, long lastsUs) {
    return new Fault(atUs, action, nodes, 0, List.of(), lastsUs, 0, 0);
  }

  public static Fault cut(long atUs, List<Pair> links, long lastsUs) {
    return new Fault(atUs, Action.CUT, List.of(), 0, links, lastsUs, 0, 0);
  }
}
