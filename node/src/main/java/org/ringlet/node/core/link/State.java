package org.ringlet.node.core.link;

import java.util.Map;
import java.util.TreeMap;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A node's variables for one neighbour, in a message or in the acknowledgement of a poll.
 *
 * @param serial orders it among the sender's states and beacons
 * @param echo the serial of the last state or beacon that the sender has taken from the receiver
 * @param heard as in {@link Advert.Entry}, like {@code mark}
 */
public record State(int serial, int echo, int heard, int mark, Map<Integer, byte[]> sections) {
  public static State read(WireReader in) {
    State state = new State(in.varint(), in.varint(), in.u8(), in.u8(), new TreeMap<>());
    while (in.remaining() > 0) {
      Advert.readSection(in, state.sections);
    }
    return state;
  }

  public WireWriter write(WireWriter out) {
    return Advert.writeSections(sections, out.varint(serial).varint(echo).u8(heard).u8(mark));
  }
}
