package org.ringlet.gateway.order;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;

/**
 * An order, and how far each of its nodes has come. One with no nodes withdraws the one before.
 *
 * @param bytes what goes over the mesh; absent for a revocation
 * @param airtimeS for each link that carries all of it; only on a slow radio
 * @param leastTimeS for it to cross such a link
 * @param revoked the names of all the nodes that a revocation shuts out
 * @param move how a change of channel stands, in a sentence
 */
public record OrderStatus(
    String kind,
    int number,
    @Nullable Integer bytes,
    @Nullable Long airtimeS,
    @Nullable Long leastTimeS,
    @Nullable List<String> revoked,
    @Nullable String move,
    List<Target> nodes) {
  /**
   * One of its nodes.
   *
   * @param version as of its last report
   * @param step as in {@code ringlet apply --json}
   * @param percent of the order that it has, while it fetches
   * @param reason why it has refused or gone back
   */
  public record Target(
      Address address,
      String name,
      @Nullable String version,
      String step,
      @Nullable Integer percent,
      @Nullable String reason) {}
}
