package org.ringlet.node.control;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.ringlet.node.core.Node;

/** Reaches what the public {@link Mesh} does not offer. */
@FunctionalInterface
public interface CoreAccess {
  /** Runs the action while nothing else runs in the node. */
  void call(Consumer<Node> action);

  default <T> T get(Function<Node, T> question) {
    List<T> answer = new ArrayList<>(1);
    call(node -> answer.add(question.apply(node)));
    return answer.get(0);
  }
}
