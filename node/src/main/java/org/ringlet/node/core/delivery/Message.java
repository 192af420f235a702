package org.ringlet.node.core.delivery;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;

/** One node's copy of something under way. It ends here in exactly one {@link #finish}. */
public interface Message {
  /** The node that it first came from. */
  int origin();

  /** When this node gives it up. */
  long deadlineUs();

  @Nullable Object tag();

  void finish(Outcome outcome);
}
