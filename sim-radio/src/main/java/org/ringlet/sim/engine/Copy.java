package org.ringlet.sim.engine;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Tap;

/** The tag that follows a message from node to node beside its frames, and so knows its path. */
record Copy(Message message, Board holder, @Nullable Copy previous) {
  /** A frame's tag as its receiver gets it. */
  static @Nullable Object passOn(@Nullable Object tag, Board next) {
    if (tag instanceof Tap.Several several) {
      List<@Nullable Object> tags = new ArrayList<>();
      several.tags().forEach(each -> tags.add(passOn(each, next)));
      return new Tap.Several(tags);
    }
    return tag instanceof Copy copy ? new Copy(copy.message, next, copy) : null;
  }

  static @Nullable Message firstMessageOf(@Nullable Object tag) {
    if (tag instanceof Tap.Several several) {
      for (Object each : several.tags()) {
        if (each instanceof Copy copy) {
          return copy.message;
        }
      }
    }
    return tag instanceof Copy copy ? copy.message : null;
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
