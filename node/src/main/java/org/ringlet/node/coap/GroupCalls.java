package org.ringlet.node.coap;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.trust.Refusals;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;
import org.tinylog.Logger;

/**
 * CoAP requests to groups. A request is one datagram, which the mesh delivers at most once and
 * nobody repeats. Each member runs it at once, and answers at a random time within the request's
 * leisure (RFC 7252, section 8.2). Runs as the node's callbacks.
 */
final class GroupCalls implements AutoCloseable {
  static final int MAX_BODY_BYTES = 768;

  private static final int VERSION = 2;
  private static final int MAX_CALLS = 16;
  private static final int MAX_WAITING_ANSWERS = 64;
  private static final int MAX_ANSWERS = 1024;
  private static final int ASSUMED_MEMBERS = 16;
  private static final int MAX_SPREAD_MEMBERS = 256;

  /** This leaves each answer the time of about 32 short frames. */
  private static final int MEMBERS_PER_ANSWER_TIME = 32;

  private final Mesh mesh;
  private final MeshCoap local;
  private final Random random;
  private final Mesh.Subscription listening;
  private final Map<Integer, PendingCall> calls = new HashMap<>();
  private int waitingAnswers;

  GroupCalls(Mesh mesh, MeshCoap local) {
    this.mesh = mesh;
    this.local = local;
    // Seeded, so that a simulation repeats. Neighbouring addresses must not draw alike.
    random = new Random(mesh.address().value() * 0x9e3779b97f4a7c15L);
    listening = mesh.listen(Ports.GROUP_COAP, this::onDatagram);
  }

  static void check(String group, CoapCall call) {
    int nameBytes = group.getBytes(UTF_8).length;
    if (nameBytes == 0
        || nameBytes > Mesh.MAX_GROUP_NAME_BYTES
        || call.payloadBytes() > MAX_BODY_BYTES) {
      throw new IllegalArgumentException(
          "a group's name has 1 to %d bytes, and a payload for it at most %d"
              .formatted(Mesh.MAX_GROUP_NAME_BYTES, MAX_BODY_BYTES));
    }
  }

  void call(String group, CoapCall call, Set<Address> expected, Consumer<GroupAnswer> result) {
    if (calls.size() >= MAX_CALLS) {
      result.accept(GroupAnswer.unsent(CoapAnswer.Status.OVER_BUDGET));
      return;
    }
    NodeState state = mesh.state();
    // The uptime keeps late answers from before a restart from matching.
    PendingCall pending =
        new PendingCall(
            random.nextInt() ^ Long.hashCode(state.uptime().toNanos()), expected, result);
    calls.put(pending.id, pending);
    int members =
        expected.isEmpty() ? ASSUMED_MEMBERS : Math.min(MAX_SPREAD_MEMBERS, expected.size());
    Duration leisure = mesh.patience().multipliedBy(members).dividedBy(MEMBERS_PER_ANSWER_TIME);
    boolean member =
        state.groups().stream().anyMatch(each -> each.memberOf().equals(Optional.of(group)));
    Stamp stamp = local.stamp();
    if (member) {
      local.send(mesh.address(), call, stamp, answer -> pending.add(mesh.address(), answer));
    }
    WireWriter request = new WireWriter().u8(VERSION).i32(pending.id).varint(leisure.toMillis());
    mesh.sendToGroup(
        group,
        Ports.GROUP_COAP,
        call.write(stamp.write(request)).toBytes(),
        outcome -> {
          if (outcome == Outcome.NO_LISTENER && !member) {
            pending.end(CoapAnswer.Status.UNREACHABLE);
          }
        });
    mesh.schedule(leisure, pending::onLeisureOver);
    mesh.schedule(
        leisure.plus(MeshCoap.exchangeTime(mesh).dividedBy(2)),
        () -> pending.end(CoapAnswer.Status.TIMED_OUT));
  }

  private void onDatagram(Datagram datagram) {
    try {
      WireReader in = new WireReader(datagram.payload());
      WireReader.require(in.u8() == VERSION, "another version");
      int id = in.i32();
      PendingCall pending = calls.get(id);
      if (datagram.group().isPresent()) {
        int leisureMs = in.varint();
        Stamp stamp = Stamp.read(in);
        if (mayServe(datagram, stamp)) {
          serve(datagram.source(), id, leisureMs, stamp, CoapCall.read(in));
        }
      } else if (pending != null) {
        pending.add(datagram.source(), CoapAnswer.read(in));
      }
    } catch (MalformedException | IllegalArgumentException e) {
      Logger.debug("A group's message was dropped: {}", e.getMessage());
    }
  }

  /** The request is run as this node's own, and only its stamp then says whose it is. */
  private boolean mayServe(Datagram request, Stamp stamp) {
    if (!mesh.state().isProtected()
        || (request.isProven() && stamp.sender().equals(request.source()))) {
      return true;
    }
    Refusals.count(mesh, request.isProven() ? Counter.REFUSED_FORGED : Counter.REFUSED_UNPROTECTED);
    return false;
  }

  private void serve(Address caller, int id, int leisureMs, Stamp stamp, CoapCall call) {
    local.send(
        mesh.address(),
        call,
        stamp,
        answer -> {
          if (answer.status() != CoapAnswer.Status.ANSWERED
              || waitingAnswers >= MAX_WAITING_ANSWERS) {
            return;
          }
          byte[] reply =
              answer.write(new WireWriter().u8(VERSION).i32(id), MAX_BODY_BYTES).toBytes();
          waitingAnswers++;
          mesh.schedule(
              Duration.ofMillis(random.nextInt(Math.max(1, leisureMs))),
              () -> {
                waitingAnswers--;
                mesh.send(caller, Ports.GROUP_COAP, reply, outcome -> {});
              });
        });
  }

  @Override
  public void close() {
    listening.close();
  }

  private final class PendingCall {
    final int id;
    private final Set<Address> missing;
    private final boolean membersKnown;
    private final Consumer<GroupAnswer> result;
    private final Map<Address, CoapAnswer> answers = new TreeMap<>();
    private boolean leisureOver;

    PendingCall(int id, Set<Address> expected, Consumer<GroupAnswer> result) {
      this.id = id;
      this.missing = new TreeSet<>(expected);
      this.membersKnown = !expected.isEmpty();
      this.result = result;
    }

    void add(Address member, CoapAnswer answer) {
      if (answer.status() == CoapAnswer.Status.ANSWERED && answers.size() < MAX_ANSWERS) {
        answers.putIfAbsent(member, answer);
        missing.remove(member);
        endIfComplete();
      }
    }

    void onLeisureOver() {
      leisureOver = true;
      endIfComplete();
    }

    /** Never within the leisure, since there may be members that nobody expected. */
    private void endIfComplete() {
      if (leisureOver && membersKnown && missing.isEmpty()) {
        end(CoapAnswer.Status.ANSWERED);
      }
    }

    void end(CoapAnswer.Status ifNobodyAnswered) {
      if (calls.remove(id, this)) {
        result.accept(
            new GroupAnswer(
                answers.isEmpty() ? ifNobodyAnswered : CoapAnswer.Status.ANSWERED,
                Collections.unmodifiableMap(new TreeMap<>(answers)),
                List.copyOf(missing)));
      }
    }
  }
}
