package org.ringlet.node.core.stream;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The reservations that pass through this node. A circuit is admitted hop by hop along the widest
 * tree and then stays on that path, whatever the tree does. It is soft state: what its source stops
 * refreshing frees itself.
 */
final class Circuits implements LinkListener {
  /** In the order of their numbers on the air. */
  enum Step {
    RESERVE,
    ACCEPT,
    REFRESH,
    DATA,
    /** Frees the circuit, for a reason, in the direction in which it travels. */
    RELEASE
  }

  /** What happens at either end of a circuit. */
  interface Endpoint {
    void onAccepted(int root);

    void onData(byte[] payload);

    void onReleased(ReservedStream.End end);
  }

  /** What a reservation is for. */
  record Reservation(int origin, int stream, int port, int rateBps) {
    static Reservation read(WireReader in) {
      return new Reservation(in.address(), in.i32(), in.u8(), Math.max(1, in.varint()));
    }

    WireWriter write(WireWriter out) {
      return out.i32(origin).i32(stream).u8(port).varint(rateBps);
    }
  }

  /** One hop's part. {@code below} is toward the source and {@code above} toward the root. */
  static final class Circuit {
    final int id;
    final Reservation reservation;
    final @Nullable Neighbour below;
    final @Nullable Neighbour above;
    @Nullable Endpoint endpoint;
    long refreshedUs;

    Circuit(int id, Reservation reservation, @Nullable Neighbour below, @Nullable Neighbour above) {
      this.id = id;
      this.reservation = reservation;
      this.below = below;
      this.above = above;
    }
  }

  static final ReservedStream.End LOST = new ReservedStream.End(ReservedStream.Reason.LOST, 0);

  private static final int MAX_CIRCUITS = 64;
  private static final Step[] STEPS = Step.values();
  private static final ReservedStream.Reason[] REASONS = ReservedStream.Reason.values();

  private final Context context;
  private final Link link;
  private final Streams streams;
  private final Map<Integer, Circuit> circuits = new LinkedHashMap<>();
  private final Timers.Timer upkeep;

  Circuits(Context context, Link link, Streams streams) {
    this.context = context;
    this.link = link;
    this.streams = streams;
    this.upkeep = context.timers.create(this::keepUp);
    link.listen(this);
    link.handle(
        Kind.STREAM, (from, step, in, tag) -> onMessage(from, WireReader.choice(STEPS, step), in));
  }

  long reservedBps(Neighbour neighbour) {
    long sum = 0;
    for (Circuit circuit : circuits.values()) {
      if (neighbour.equals(circuit.below) || neighbour.equals(circuit.above)) {
        sum += circuit.reservation.rateBps;
      }
    }
    return sum;
  }

  /** Starts a circuit here, toward a parent whose link has the rate free. */
  Circuit start(Reservation reservation, Neighbour parent, Endpoint endpoint) {
    Circuit circuit = new Circuit(context.random.nextInt(), reservation, null, parent);
    circuit.endpoint = endpoint;
    add(circuit);
    send(parent, reservation.write(message(Step.RESERVE, circuit.id)));
    return circuit;
  }

  private void add(Circuit circuit) {
    circuit.refreshedUs = context.nowUs();
    circuits.put(circuit.id, circuit);
    upkeep.within(context.meshPace().lifetimeUs());
    streams.onReservationsChanged();
  }

  private void onMessage(Neighbour from, Step step, WireReader in) {
    int id = in.i32();
    Circuit circuit = circuits.get(id);
    if (step == Step.RESERVE) {
      reserve(from, id, Reservation.read(in));
      return;
    }
    if (circuit == null || !(from.equals(circuit.below) || from.equals(circuit.above))) {
      if (step != Step.RELEASE) {
        send(from, release(id, LOST));
      }
      return;
    }
    Neighbour onward = from.equals(circuit.below) ? circuit.above : circuit.below;
    Endpoint endpoint = circuit.endpoint;
    switch (step) {
      case ACCEPT -> {
        int root = in.address();
        send(onward, message(step, id).i32(root));
        if (endpoint != null) {
          endpoint.onAccepted(root);
        }
      }
      case REFRESH -> {
        circuit.refreshedUs = context.nowUs();
        send(onward, message(step, id));
      }
      case DATA -> {
        WireReader.require(in.remaining() <= Mesh.MAX_PAYLOAD_BYTES, "payload too long");
        if (onward != null) {
          forward(circuit, onward, in.rest(), outcome -> {});
        } else if (endpoint != null) {
          endpoint.onData(in.rest());
        }
      }
      default ->
          end(
              circuit,
              from,
              new ReservedStream.End(WireReader.choice(REASONS, in.u8()), in.varint()));
    }
  }

  /** Both ends of a link check it, since each counts every circuit on it, whichever way it runs. */
  private void reserve(Neighbour from, int id, Reservation reservation) {
    Neighbour parent = streams.parent();
    long availableBps = Math.min(streams.freeBps(from), streams.flowBps());
    if (circuits.containsKey(id) || from.equals(parent) || (parent == null && !streams.isRoot())) {
      send(from, release(id, LOST)); // The tree is changing under it.
    } else if (reservation.rateBps > availableBps || circuits.size() >= MAX_CIRCUITS) {
      long offeredBps = circuits.size() >= MAX_CIRCUITS ? 0 : availableBps;
      send(from, release(id, new ReservedStream.End(ReservedStream.Reason.REFUSED, offeredBps)));
    } else {
      Circuit circuit = new Circuit(id, reservation, from, parent);
      add(circuit);
      if (parent != null) {
        send(parent, reservation.write(message(Step.RESERVE, id)));
      } else {
        streams.onReachedRoot(circuit);
      }
    }
  }

  void accept(Circuit circuit, Endpoint endpoint) {
    circuit.endpoint = endpoint;
    send(circuit.below, message(Step.ACCEPT, circuit.id).i32(context.address));
  }

  /** Sends from one end, which has only one neighbour on the circuit. */
  void transmit(Circuit circuit, byte[] payload, Consumer<Outcome> outcome) {
    Neighbour next = Objects.requireNonNullElse(circuit.above, circuit.below);
    forward(circuit, next, payload, outcome);
  }

  private void forward(Circuit circuit, Neighbour to, byte[] payload, Consumer<Outcome> outcome) {
    long deadlineUs = context.nowUs() + context.meshPace().lifetimeUs();
    link.send(
        to,
        new Outgoing(Priority.BULK, Purpose.DATA, circuit.reservation.origin, deadlineUs, null) {
          @Override
          protected WireWriter encode() {
            return message(Step.DATA, circuit.id).bytes(payload);
          }

          @Override
          protected void onAcknowledged() {
            outcome.accept(Outcome.FORWARDED);
          }

          @Override
          protected void onReturned(boolean mayHaveArrived) {
            onDropped(Outcome.UNREACHABLE);
          }

          @Override
          protected void onDropped(Outcome cause) {
            context.dropped(null, cause);
            outcome.accept(cause);
          }
        });
  }

  /** Frees a circuit from one of its ends, which is not told. */
  void free(Circuit circuit, ReservedStream.End end) {
    circuit.endpoint = null;
    end(circuit, null, end);
  }

  private void end(Circuit circuit, @Nullable Neighbour toldBy, ReservedStream.End end) {
    if (!circuits.remove(circuit.id, circuit)) {
      return;
    }
    for (Neighbour side : Arrays.asList(circuit.below, circuit.above)) {
      send(Objects.equals(side, toldBy) ? null : side, release(circuit.id, end));
    }
    streams.onReservationsChanged();
    if (circuit.endpoint != null) {
      circuit.endpoint.onReleased(end);
    }
  }

  @Override
  public void onDown(Neighbour neighbour) {
    for (Circuit circuit : List.copyOf(circuits.values())) {
      if (neighbour.equals(circuit.below) || neighbour.equals(circuit.above)) {
        end(circuit, neighbour, LOST);
      }
    }
  }

  private void keepUp() {
    for (Circuit circuit : List.copyOf(circuits.values())) {
      if (circuit.below == null) {
        send(circuit.above, message(Step.REFRESH, circuit.id));
      } else if (context.nowUs() - circuit.refreshedUs > 3 * context.meshPace().lifetimeUs()) {
        end(circuit, null, LOST);
      }
    }
    if (!circuits.isEmpty()) {
      upkeep.within(context.meshPace().lifetimeUs());
    }
  }

  private static WireWriter message(Step step, int id) {
    return Kind.STREAM.begin(step.ordinal()).i32(id);
  }

  private static WireWriter release(int id, ReservedStream.End end) {
    return message(Step.RELEASE, id).u8(end.reason().ordinal()).varint(end.availableBps());
  }

  private void send(@Nullable Neighbour to, WireWriter message) {
    if (to != null) {
      link.sendWhileUp(to, Priority.ROUTING, message);
    }
  }

  /** Forgets some of the circuits that pass through, and makes up others. */
  void corrupt(Noise noise) {
    circuits.values().removeIf(circuit -> circuit.endpoint == null && noise.flip());
    for (int left = noise.upTo(2); left > 0 && circuits.size() < MAX_CIRCUITS; left--) {
      Neighbour below = noise.oneOrNone(link.neighbours());
      Neighbour above = noise.oneOrNone(link.neighbours());
      if (below != null && above != null && !below.equals(above)) {
        int id = noise.random().nextInt();
        add(
            new Circuit(
                id,
                new Reservation(noise.address(), id, 0, 1 + noise.upTo(1 << 20)),
                below,
                above));
      }
    }
  }
}
