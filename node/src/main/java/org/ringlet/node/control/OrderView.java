package org.ringlet.node.control;

import java.io.DataInputStream;
import java.io.IOException;
import java.util.Optional;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.text.BadInputException;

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
    try {
      core.askAboutOrder(
          node -> {
            node.apply(file, force);
            return true;
          });
    } catch (IllegalArgumentException refused) {
      throw new BadInputException(request.target() + ": " + refused.getMessage());
    } catch (IOException e) {
      reply.error(String.valueOf(e.getMessage()));
      return false;
    }
    Optional<ChangeKind> kind = ChangeKind.ofFile(file);
    ProgressWatch watch = new ProgressWatch(request, reply);
    return kind.isPresent()
        ? watch.follow(new ChangeView(core, naming, request, reply, kind.get()))
        : watch.follow(new RevocationView(core, naming, request, reply));
  }
}
