package org.ringlet.node.core.paths;

import java.util.List;

/** The five rules of algorithm RSP for one process that is not the root, as a pure function. */
public final class Rules {
  public static final int NO_PARENT = 0;

  /** The paper's I, C, EB and EF, in the order of their numbers on the air. */
  public enum Status {
    ISOLATED,
    CORRECT,
    /** An error is being broadcast down this subtree. */
    BROADCAST,
    /** The whole subtree below is frozen. */
    FEEDBACK
  }

  /** A process's variables. */
  public record State(Status status, long distance, int parent) {
    public static final State ISOLATED = new State(Status.ISOLATED, 0, NO_PARENT);

    State with(Status next) {
      return new State(next, distance, parent);
    }
  }

  /**
   * A neighbour's variables.
   *
   * @param weight of the link from here to it
   * @param childWeight the weight that it gives the link to here if this is its parent, else 0
   */
  public record View(int id, Status status, long distance, long weight, long childWeight) {}

  private Rules() {}

  /** The state after the enabled rule; the same object if none is enabled. */
  public static State step(State self, List<View> neighbours) {
    View best = null;
    View parent = null;
    boolean childrenFrozen = true;
    for (View view : neighbours) {
      if (view.status == Status.CORRECT && (best == null || via(view) < via(best))) {
        best = view;
      }
      parent = view.id == self.parent ? view : parent;
      childrenFrozen &= !holdsUp(self, view);
    }
    boolean abnormalRoot = parent == null || !isCoherent(self, parent);
    return switch (self.status) {
      case CORRECT -> {
        if (best != null && via(best) < self.distance) {
          yield computePath(best); // R_C
        }
        boolean inError = abnormalRoot || (parent != null && parent.status == Status.BROADCAST);
        yield inError ? self.with(Status.BROADCAST) : self; // R_EB
      }
      case BROADCAST -> childrenFrozen ? self.with(Status.FEEDBACK) : self; // R_EF
      case FEEDBACK -> {
        if (!abnormalRoot) {
          yield self;
        }
        yield best == null ? State.ISOLATED : computePath(best); // R_I, R_R
      }
      case ISOLATED -> best == null ? self : computePath(best); // R_R
    };
  }

  /** Whether this is a child that has yet to freeze, for a process that broadcasts an error. */
  static boolean holdsUp(State self, View view) {
    return view.childWeight > 0
        && view.distance >= self.distance + view.childWeight
        && (view.status == Status.CORRECT || view.status == Status.BROADCAST);
  }

  private static boolean isCoherent(State self, View parent) {
    return parent.status != Status.ISOLATED
        && self.distance >= via(parent)
        && (self.status == parent.status || parent.status == Status.BROADCAST);
  }

  private static long via(View view) {
    return view.distance + view.weight;
  }

  private static State computePath(View best) {
    return new State(Status.CORRECT, via(best), best.id);
  }
}
