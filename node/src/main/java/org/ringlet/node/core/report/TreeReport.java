package org.ringlet.node.core.report;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A node's place in the widest tree and the group trees, and what is reserved on its links. It
 * travels in {@link Report#extensions}, cut short if need be.
 */
public record TreeReport(
    NodeState.Widest widest, Map<Address, Long> reservedBps, List<NodeState.Group> groups) {
  public static final int EXTENSION = 1;

  private static final int MAX_BYTES = 255;
  private static final int MAX_RESERVATIONS = 12;

  public static TreeReport of(NodeState state) {
    Map<Address, Long> reserved = new TreeMap<>();
    state.neighbours().stream()
        .filter(link -> link.reservedBps() > 0)
        .limit(MAX_RESERVATIONS)
        .forEach(link -> reserved.put(link.address(), link.reservedBps()));
    return new TreeReport(state.widest(), reserved, state.groups());
  }

  /** Throws {@link MalformedException} for anything else. */
  public static TreeReport parse(byte[] bytes) {
    WireReader in = new WireReader(bytes);
    int head = in.u8();
    NodeState.Widest widest =
        new NodeState.Widest((head & 0x80) != 0, in.varint(), Addresses.optional(in.i32()));
    Map<Address, Long> reserved = new TreeMap<>();
    for (int left = head & 0x7f; left > 0; left--) {
      reserved.put(new Address(in.address()), (long) in.varint());
    }
    List<NodeState.Group> groups = new ArrayList<>();
    while (in.remaining() > 0) {
      int id = in.i32();
      Optional<Address> parent = Addresses.optional(in.i32());
      int flags = in.u8();
      Optional<String> name =
          Optional.of(new String(in.bytes(flags & 0x7f), StandardCharsets.UTF_8))
              .filter(text -> !text.isEmpty());
      groups.add(new NodeState.Group(id, name, (flags & 0x80) != 0, parent));
    }
    return new TreeReport(widest, reserved, groups);
  }

  public byte[] toBytes() {
    WireWriter out = new WireWriter().u8((widest.root() ? 0x80 : 0) | reservedBps.size());
    out.varint(widest.flowBps()).i32(widest.parent().map(Address::value).orElse(Addresses.NONE));
    reservedBps.forEach((address, bps) -> out.i32(address.value()).varint(bps));
    for (NodeState.Group group : groups) {
      byte[] name = group.memberOf().orElse("").getBytes(StandardCharsets.UTF_8);
      if (out.size() + 9 + name.length <= MAX_BYTES) {
        out.i32(group.id()).i32(group.parent().map(Address::value).orElse(Addresses.NONE));
        out.u8((group.connected() ? 0x80 : 0) | name.length).bytes(name);
      }
    }
    return out.toBytes();
  }
}
