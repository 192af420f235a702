package org.ringlet.node.control;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.Optional;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TextFile;

/** The answer to {@code apply}. The order goes on if the client leaves. */
record OrderView(CoreAccess core, Naming naming, Request request, Reply reply) {
  /** Returns whether every node has confirmed. */
  boolean apply(DataInputStream in) throws IOException, InterruptedException {
    boolean force = in.readBoolean();
    int length = in.readInt();
    if (length < 0 || length > OrderFile.MAX_BYTES) {
      throw new BadInputException("this is too large for an order");
    }
    byte[] file = in.readNBytes(length);
    Optional<RuntimeException> refusal = core.get(node -> tryToApply(node, file, force));
    if (refusal.isPresent()) {
      if (refusal.get() instanceof UncheckedIOException failure) {
        reply.error(
            "the gateway cannot store the order: "
                + TextFile.reason(Objects.requireNonNull(failure.getCause())));
        return false;
      }
      throw new BadInputException(request.target() + ": " + refusal.get().getMessage());
    }
    Optional<ChangeKind> kind = ChangeKind.ofFile(file);
    ProgressWatch watch = new ProgressWatch(request, reply);
    return kind.isPresent()
        ? watch.follow(new ChangeView(core, naming, request, reply, kind.get()))
        : watch.follow(new RevocationView(core, naming, request, reply));
  }

  private static Optional<RuntimeException> tryToApply(Node node, byte[] file, boolean force) {
    try {
      node.apply(file, force);
      return Optional.empty();
    } catch (IllegalArgumentException | UncheckedIOException e) {
      return Optional.of(e);
    }
  }
}
