package org.ringlet.sim.engine;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The tag that follows a message from node to node beside its frames, and so knows its path. */
record Copy(Message message, Board holder, @Nullable Copy previous) {
  Copy at(Board next) {
    return new Copy(message, next, this);
  }

  List<Board> path() {
    List<Board> path = new ArrayList<>();
    for (Copy step = this; step != null; step = step.previous) {
      path.add(step.holder);
    }
    Collections.reverse(path);
    return path;
  }
}
