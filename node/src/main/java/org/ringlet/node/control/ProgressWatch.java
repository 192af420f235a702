package org.ringlet.node.control;

import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Polls an order's progress for {@code apply}, until it is over or the client's time is up. */
record ProgressWatch(Request request, Reply reply) {
  private static final long POLL_MS = 200;

  /** How one kind of order is followed. */
  interface View<P> {
    Optional<P> poll();

    int numberOf(P progress);

    boolean isOver(P progress);

    /** Prints what has changed; {@code before} is null the first time. */
    void show(@Nullable P before, P now) throws IOException;

    /** Prints the result, and returns whether every node has confirmed. */
    boolean end(P last) throws IOException;
  }

  <P> boolean follow(View<P> view) throws IOException, InterruptedException {
    long startNs = System.nanoTime();
    P shown = null;
    while (true) {
      P now = view.poll().orElse(null);
      if (now == null || (shown != null && view.numberOf(now) != view.numberOf(shown))) {
        reply.error("a later order has taken this one's place");
        return false;
      }
      if (!request.json()) {
        view.show(shown, now);
      }
      shown = now;
      long elapsedMs = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNs);
      if (view.isOver(now) || (request.timeoutMs() > 0 && elapsedMs >= request.timeoutMs())) {
        return view.end(now);
      }
      reply.requireClient();
      Thread.sleep(POLL_MS);
    }
  }
}
