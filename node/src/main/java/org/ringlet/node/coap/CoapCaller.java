package org.ringlet.node.coap;

import java.util.Set;
import java.util.function.Consumer;
import org.ringlet.hal.PublicApi;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;

/**
 * Calls the CoAP resources of other nodes, with or without a gateway. Any thread may call it.
 * Listeners run as the node's callbacks, so they must not block.
 */
@PublicApi
public interface CoapCaller {
  /**
   * The caller of the node that an application was given.
   *
   * @throws IllegalStateException if that node does not serve CoAP
   */
  static CoapCaller of(Mesh mesh) {
    return MeshCoap.on(mesh);
  }

  /** The answer comes exactly once, while this node runs. Long bodies travel block by block. */
  void call(Address to, CoapCall call, Consumer<CoapAnswer> answer);

  /**
   * Gives the resource's state, and then each change. It registers again when an answer outlives
   * its Max-Age, so it survives a restart of the other node, and ends only when closed.
   */
  Mesh.Subscription observe(Address to, CoapCall call, Consumer<CoapAnswer> answers);

  /**
   * Runs a request at most once on each member of a group, this node included. The result comes
   * exactly once, after the time over which the members spread their answers.
   *
   * @param expected the members as far as they are known, which sets that time; may be empty
   * @throws IllegalArgumentException if the name is no group's, or the payload is over 768 bytes
   */
  void callGroup(String group, CoapCall call, Set<Address> expected, Consumer<GroupAnswer> result);
}
