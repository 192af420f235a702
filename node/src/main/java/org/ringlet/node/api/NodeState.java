package org.ringlet.node.api;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.ringlet.hal.PublicApi;

/** What a node knows at one moment. Later releases may add methods. */
@PublicApi
public interface NodeState {
  /** Whether a gateway can be reached. */
  enum Status {
    CONNECTED,
    /** The distance is being worked out anew; traffic still flows if there are successors. */
    REPAIRING,
    ISOLATED;

    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * A neighbour that is proven both ways.
   *
   * @param cost 4 for each transmission that a frame is expected to need; 16 on a slow radio
   * @param inbound the share of the neighbour's beacons that arrive here
   * @param outbound the share of this node's beacons that arrive there
   * @param capacityBps what is free for streams
   * @param rssiDbm NaN where the radio does not measure it, as is {@code snrDb}
   */
  record Link(
      Address address,
      String radio,
      int cost,
      double inbound,
      double outbound,
      long capacityBps,
      long reservedBps,
      double rssiDbm,
      double snrDb,
      Duration silentFor) {}

  /**
   * The way to the gateways.
   *
   * @param distance the summed cost to the nearest one; meaningless unless connected
   * @param successors the neighbours that uplink traffic may take
   */
  record Uplink(Status status, int distance, Optional<Address> parent, List<Address> successors) {}

  /**
   * The way to the root with the greatest free capacity.
   *
   * @param flowBps the most that a stream could reserve from here; 0 while there is no parent
   */
  record Widest(boolean root, long flowBps, Optional<Address> parent) {}

  /**
   * A group whose tree passes through this node.
   *
   * @param id the first four bytes of the SHA-256 of its name
   * @param memberOf its name, if this node is a member; mere relays do not know it
   */
  record Group(int id, Optional<String> memberOf, boolean connected, Optional<Address> parent) {}

  Address address();

  boolean isGateway();

  /** Whether it has an identity, and so protects its readings and commands between their ends. */
  default boolean isProtected() {
    return false;
  }

  /** Whether it relays for nobody, and is in no ring or tree. */
  default boolean isLeaf() {
    return false;
  }

  /** The configured address, if another node has it too and this one has stepped aside. */
  Optional<Address> duplicateOf();

  Duration uptime();

  List<Link> neighbours();

  /** The next lower address in the mesh, wrapping round; empty for a node alone. */
  Optional<Address> left();

  Optional<Address> right();

  /** The lowest address in this part of the mesh. */
  Address root();

  Uplink uplink();

  Widest widest();

  List<Group> groups();

  /** How many destinations the route cache holds. */
  int routes();

  /** How many readings wait for a gateway's receipt. */
  int outbox();

  /**
   * How many of those have not left yet, or are overdue for their receipt. On a slow radio a
   * healthy node has up to a dozen readings in its outbox, since receipts are rare, and no backlog.
   */
  default int backlog() {
    return outbox();
  }

  /** Time spent sending since the start, on all radios. */
  Duration airtime();

  /** Events since the start by name; drops are {@code dropped_} and an {@link Outcome#label}. */
  Map<String, Long> counters();
}
