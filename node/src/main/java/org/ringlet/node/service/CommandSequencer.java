package org.ringlet.node.service;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.eclipse.californium.core.coap.CoAP.ResponseCode;
import org.eclipse.californium.core.coap.Response;
import org.eclipse.californium.core.server.resources.CoapExchange;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.MeshCoap;
import org.ringlet.node.coap.Stamp;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.trust.Refusals;

/**
 * Runs the commands for one resource one at a time, and refuses any that was issued before the one
 * in force. It runs as the node's callbacks.
 *
 * <p>The stamps of one sender compare as they are. Those of two senders share no clock, so the node
 * asks each sender for its uptime, and reckons from it when the command was issued.
 */
final class CommandSequencer {
  private static final int MAX_WAITING = 8;

  /** Longer than any sender on any radio goes on trying a command. */
  private static final Duration LONGEST_LIFE = Duration.ofHours(3);

  private static final int MAX_CLOCK_TRIES = 3;

  /**
   * A clock's answer that took more than this share of the mesh's answer time is asked for again.
   */
  private static final int PROMPT_ANSWER_DIVISOR = 4;

  /** Carries a command out. */
  interface Action {
    /** Passes on the response, which is a success only if the command has taken effect. */
    void run(Consumer<Response> done);
  }

  /** A command, and the latest time by this node's uptime at which it can have been issued. */
  private static final class Issue {
    final Stamp stamp;
    long latestMs;

    Issue(Stamp stamp, long latestMs) {
      this.stamp = stamp;
      this.latestMs = latestMs;
    }
  }

  private record Waiting(Issue issue, CoapExchange exchange, Action action) {}

  private final Mesh mesh;
  private final String resource;
  private final LastCommands stored;
  private final Supplier<MeshCoap> coap;
  private final Deque<Waiting> queue = new ArrayDeque<>();
  private @Nullable Issue inForce;

  CommandSequencer(Mesh mesh, String resource, LastCommands stored, Supplier<MeshCoap> coap) {
    this.mesh = mesh;
    this.resource = resource;
    this.stored = stored;
    this.coap = coap;
    inForce = stored.of(resource).map(stamp -> new Issue(stamp, 0)).orElse(null);
  }

  /** A request without a stamp counts as issued by this node, now. */
  void submit(CoapExchange exchange, Predicate<Address> allowed, Action action) {
    if (!isAllowed(exchange, allowed)) {
      Refusals.count(mesh, Counter.REFUSED_FORBIDDEN);
      exchange.respond(ResponseCode.FORBIDDEN, "the sender is not among those allowed");
      return;
    }
    if (queue.size() >= MAX_WAITING) {
      exchange.respond(ResponseCode.SERVICE_UNAVAILABLE, "too many commands are waiting");
      return;
    }
    Stamp stamp = Stamp.of(exchange.getRequestOptions()).orElseGet(coap.get()::stamp);
    queue.add(new Waiting(new Issue(stamp, nowMs()), exchange, action));
    if (queue.size() == 1) {
      judge(queue.element());
    }
  }

  /**
   * A group's request comes from this node itself. A false stamp could block another's commands.
   */
  private boolean isAllowed(CoapExchange exchange, Predicate<Address> allowed) {
    Address source = MeshCoap.sourceOf(exchange);
    Address issuer = Stamp.of(exchange.getRequestOptions()).map(Stamp::sender).orElse(source);
    return allowed.test(issuer) && (issuer.equals(source) || source.equals(mesh.address()));
  }

  private void judge(Waiting next) {
    Issue last = inForce;
    Issue issue = next.issue;
    if (last == null) {
      run(next);
    } else if (issue.stamp.hasClockOf(last.stamp)) {
      // An equal stamp is a retry of the command in force, after a restart or a lost answer.
      runIf(issue.stamp.uptimeMs() >= last.stamp.uptimeMs(), next);
    } else if (issue.latestMs - last.latestMs > LONGEST_LIFE.toMillis()) {
      run(next);
    } else {
      date(issue, MAX_CLOCK_TRIES, dated -> compare(next, dated, last));
    }
  }

  private void compare(Waiting next, boolean dated, Issue last) {
    if (!dated) {
      finish(
          response(
              ResponseCode.SERVICE_UNAVAILABLE,
              "cannot tell whether this is the newest command; send it again"));
    } else if (next.issue.latestMs > last.latestMs) {
      run(next);
    } else {
      // The commands crossed. The other's sender may be gone, so it gets only so long.
      AtomicBoolean decided = new AtomicBoolean();
      Runnable decide =
          () -> {
            if (!decided.getAndSet(true)) {
              runIf(next.issue.latestMs > last.latestMs, next);
            }
          };
      mesh.schedule(MeshCoap.exchangeTime(mesh).dividedBy(2), decide);
      date(last, MAX_CLOCK_TRIES, unused -> decide.run());
    }
  }

  /** Narrows down the time of issue. Reports false unless the boot that issued it has answered. */
  private void date(Issue issue, int tries, Consumer<Boolean> done) {
    long askedMs = nowMs();
    coap.get()
        .call(
            issue.stamp.sender(),
            CoapCall.get(Stamp.CLOCK_RESOURCE),
            answer -> {
              Stamp clock = answer.isSuccess() ? Stamp.parse(answer.payload()).orElse(null) : null;
              if (clock == null) {
                done.accept(false);
                return;
              }
              // What an earlier boot issued is at least as old as this boot.
              boolean sameBoot = clock.hasClockOf(issue.stamp);
              long ageMs = clock.uptimeMs() - (sameBoot ? issue.stamp.uptimeMs() : 0);
              issue.latestMs = Math.min(issue.latestMs, nowMs() - ageMs);
              boolean slow = nowMs() - askedMs > mesh.patience().toMillis() / PROMPT_ANSWER_DIVISOR;
              if (slow && tries > 1) {
                date(issue, tries - 1, unused -> done.accept(sameBoot));
              } else {
                done.accept(sameBoot);
              }
            });
  }

  private void runIf(boolean newest, Waiting next) {
    if (newest) {
      run(next);
    } else {
      finish(response(ResponseCode.CONFLICT, "overtaken by a newer command"));
    }
  }

  private void run(Waiting next) {
    next.action.run(
        response -> {
          if (response.isSuccess()) {
            inForce = next.issue;
            stored.put(resource, next.issue.stamp);
          }
          finish(response);
        });
  }

  private void finish(Response response) {
    CoapExchange exchange = queue.remove().exchange;
    Waiting next = queue.peek();
    exchange.respond(response);
    if (next != null) {
      judge(next);
    }
  }

  static Response response(ResponseCode code, String text) {
    Response response = new Response(code);
    response.setPayload(text);
    return response;
  }

  private long nowMs() {
    return mesh.state().uptime().toMillis();
  }
}
