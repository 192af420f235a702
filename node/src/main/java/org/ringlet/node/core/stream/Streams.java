package org.ringlet.node.core.stream;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.paths.RootRole;
import org.ringlet.node.core.widest.WidestTree;

/** Opens and accepts reserved streams, and gives the widest tree the capacity that they leave. */
public final class Streams {
  private static final int MAX_STREAMS = 32;

  final Circuits circuits;

  private final Context context;
  private final RootRole role;
  private final WidestTree tree;
  private final IntFunction<ReservedStream.@Nullable Handler> acceptors;
  private final Consumer<Runnable> entry;
  private final Runnable onChange;
  private final Map<Circuits.Reservation, StreamEnd> ends = new LinkedHashMap<>();

  /**
   * Makes the widest tree too, as each needs the other.
   *
   * @param entry runs an application's call on a stream as one of the node's events
   * @param onChange runs when the tree or the reservations have changed
   */
  public Streams(
      Context context,
      Link link,
      RootRole role,
      IntFunction<ReservedStream.@Nullable Handler> acceptors,
      Consumer<Runnable> entry,
      Runnable onChange) {
    this.context = context;
    this.role = role;
    this.acceptors = acceptors;
    this.entry = entry;
    this.onChange = onChange;
    this.tree = new WidestTree(context, link, role, this::freeBps, onChange);
    this.circuits = new Circuits(context, link, this);
  }

  public WidestTree tree() {
    return tree;
  }

  public long reservedBps(Neighbour neighbour) {
    return circuits.reservedBps(neighbour);
  }

  public long freeBps(Neighbour neighbour) {
    return Math.max(0, neighbour.capacityBps() - reservedBps(neighbour));
  }

  public void open(int port, int rateBps, ReservedStream.Handler handler) {
    tree.wake();
    Circuits.Reservation reservation =
        new Circuits.Reservation(context.address, context.random.nextInt(), port, rateBps);
    StreamEnd end = new StreamEnd(context, this, reservation, role.rootAddress(), handler);
    if (role.isRoot() || ends.size() >= MAX_STREAMS) {
      end.end(new ReservedStream.End(ReservedStream.Reason.REFUSED, 0));
    } else {
      ends.put(reservation, end);
      end.reserve();
    }
  }

  void onReachedRoot(Circuits.Circuit circuit) {
    StreamEnd end = ends.get(circuit.reservation);
    ReservedStream.Handler handler = acceptors.apply(circuit.reservation.port());
    if (end == null && handler != null && ends.size() < MAX_STREAMS) {
      end =
          new StreamEnd(context, this, circuit.reservation, circuit.reservation.origin(), handler);
      ends.put(circuit.reservation, end);
    }
    if (end == null) {
      circuits.free(circuit, new ReservedStream.End(ReservedStream.Reason.NO_LISTENER, 0));
    } else {
      end.bind(circuit);
    }
  }

  public void endAll() {
    List.copyOf(ends.values()).forEach(end -> end.end(Circuits.LOST));
  }

  void forget(StreamEnd end) {
    ends.remove(end.reservation);
  }

  void enter(Runnable call) {
    entry.accept(call);
  }

  void onReservationsChanged() {
    tree.evaluate();
    onChange.run();
  }

  boolean isRoot() {
    return tree.isRoot();
  }

  @Nullable Neighbour parent() {
    return tree.parent();
  }

  /** The tree's own figure stands still while a change of parent is asked for. */
  long flowBps() {
    Neighbour parent = parent();
    return parent == null ? tree.flowBps() : Math.min(tree.flowBps(), freeBps(parent));
  }

  public void corrupt(Noise noise) {
    circuits.corrupt(noise);
  }
}
