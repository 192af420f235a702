package org.ringlet.node.control;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.ringlet.node.core.Node;
import org.ringlet.node.text.TextFile;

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

  /**
   * As {@link #get}. A refusal is no fault of the node's, so it is thrown only after the call.
   *
   * @throws IllegalArgumentException with a reason for the user, if the order is refused
   */
  default <T> T askAboutOrder(Function<Node, T> question) throws IOException {
    Supplier<T> outcome =
        get(
            node -> {
              try {
                T answer = question.apply(node);
                return () -> answer;
              } catch (IllegalArgumentException | UncheckedIOException e) {
                return () -> {
                  throw e;
                };
              }
            });
    try {
      return outcome.get();
    } catch (UncheckedIOException e) {
      throw new IOException(
          "the gateway cannot store the order: "
              + TextFile.reason(Objects.requireNonNull(e.getCause())),
          e);
    }
  }
}
