package org.ringlet.sim.results;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;

/** The content of {@code state.json}, read from the nodes. */
public final class StateFile {
  private StateFile() {}

  public static ObjectNode of(Simulation simulation) {
    ObjectNode root = JsonNodeFactory.instance.objectNode();
    root.put("t", (double) simulation.nowUs() / 1e6);
    ObjectNode nodes = root.putObject("nodes");
    for (Board board : simulation.boards()) {
      ObjectNode node = nodes.putObject(board.name());
      if (board.isUp()) {
        describe(simulation, board.node().state(), node);
      } else {
        node.put("address", board.address().toString());
      }
    }
    return root;
  }

  private static void describe(Simulation simulation, NodeState state, ObjectNode node) {
    Function<Optional<Address>, @Nullable String> name =
        address -> simulation.nameOf(address.map(Address::value).orElse(Addresses.NONE));
    node.put("address", state.address().toString());
    ObjectNode neighbours = node.putObject("neighbours");
    for (NodeState.Link link : state.neighbours()) {
      neighbours
          .putObject(name.apply(Optional.of(link.address())))
          .put("cost", link.cost())
          .put("capacity", link.capacityBps());
    }
    node.putObject("ring")
        .put("left", name.apply(state.left()))
        .put("right", name.apply(state.right()));
    node.put("routes", state.routes());
    NodeState.Uplink uplink = state.uplink();
    boolean connected = uplink.status() == NodeState.Status.CONNECTED;
    node.putObject("uplink")
        .put("status", uplink.status().label())
        .put("distance", connected ? Integer.valueOf(uplink.distance()) : null)
        .put("parent", name.apply(uplink.parent()));
    node.putObject("widest")
        .put("root", state.widest().root())
        .put("flow", state.widest().flowBps())
        .put("parent", name.apply(state.widest().parent()));
    node.put("outbox", state.outbox());
    ObjectNode counters = node.putObject("counters");
    state.counters().entrySet().stream()
        .filter(count -> count.getValue() > 0)
        .forEach(count -> counters.put(count.getKey(), count.getValue()));
  }
}
