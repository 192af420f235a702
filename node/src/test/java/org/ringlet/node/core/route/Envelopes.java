package org.ringlet.node.core.route;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.ScriptedLinks;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;

/** Envelopes as a scripted neighbour writes and reads them, following docs/wire-format.md. */
public final class Envelopes {
  /**
   * What a neighbour has got.
   *
   * @param route all of it, from the origin to the end of the plan
   */
  public record Seen(Envelope.Type type, List<Integer> route) {}

  private Envelopes() {}

  /** On a route of perfect links, for the node at place {@code here}; some types have no goal. */
  public static WireWriter write(
      Envelope.Type type, int options, List<Integer> route, int here, int goal) {
    WireWriter out = Kind.ENVELOPE.begin(type.ordinal()).u8(options).varint(1);
    if (type == Envelope.Type.OPEN) {
      out.u8(0);
    }
    out.varint(route.size() - 1L).i32(route.get(0));
    route.stream().skip(1).forEach(node -> out.u8(Neighbour.COST_UNIT).i32(node));
    out.varint(2L * here);
    return type.hasAddressee() ? out.i32(goal) : out;
  }

  /** Empties the neighbour's inbox. */
  public static List<Seen> take(ScriptedLinks.Peer peer) {
    List<Seen> seen = new ArrayList<>();
    for (ScriptedLinks.Received message : peer.take()) {
      Envelope envelope = Envelope.read(message.flags(), message.body(), null, 0);
      Route route = envelope.travelled.then(envelope.plan);
      seen.add(
          new Seen(
              envelope.type,
              IntStream.rangeClosed(0, route.hops()).mapToObj(route::node).toList()));
    }
    return seen;
  }
}
