package org.ringlet.node.core.report;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Signal;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A node's view of its place in the mesh, as it travels to a gateway.
 *
 * @param boot differs after each restart
 * @param sequence orders the reports of one boot
 * @param nextWithinS the next report is sent within this time even if nothing changes
 * @param distance to the nearest gateway; meaningless unless connected
 * @param extensions what further protocols add, by their number; unknown ones are to be ignored
 */
public record Report(
    int boot,
    int sequence,
    int uptimeS,
    int nextWithinS,
    boolean gateway,
    Optional<Address> duplicateOf,
    Optional<Address> left,
    Optional<Address> right,
    NodeState.Status status,
    int distance,
    long airtimeMs,
    int outbox,
    List<Link> links,
    Map<Integer, byte[]> extensions) {

  /** With more, a relay's report would not fit in a datagram. Its way up is always among them. */
  private static final int MAX_RELAY_LINKS = 96;

  private static final int VERSION = 1;
  private static final int STATUS_MASK = 3;
  private static final int GATEWAY = 4;
  private static final int DUPLICATE = 8;
  private static final int NO_RING = 16;
  private static final int QUALITY_BITS = 6;
  private static final int QUALITY_STEPS = (1 << QUALITY_BITS) - 1;
  private static final int IS_PARENT = 0x1000;
  private static final int IS_SUCCESSOR = 0x2000;

  /** A varint holds 25 days of airtime, which a busy relay spends within a year. */
  private static final int AIRTIME_LOW_BITS = 31;

  private static final int AIRTIME_HIGH_EXTENSION = 6;

  private static final NodeState.Status[] STATUSES = NodeState.Status.values();

  /**
   * A neighbour.
   *
   * @param inbound the share of the neighbour's beacons that arrive at the reporting node
   * @param outbound the share of the reporting node's beacons that arrive at the neighbour
   */
  public record Link(
      Address address,
      int cost,
      double inbound,
      double outbound,
      boolean parent,
      boolean successor) {}

  /** Adds the signal and the version to the extensions that it is given. */
  public static Report of(
      NodeState now,
      List<Neighbour> neighbours,
      long bootId,
      int sequence,
      long nextWithinUs,
      Map<Integer, byte[]> extensions) {
    NodeState.Uplink way = now.uplink();
    List<Link> links = new ArrayList<>();
    for (NodeState.Link link : now.neighbours()) {
      links.add(
          new Link(
              link.address(),
              link.cost(),
              link.inbound(),
              link.outbound(),
              way.parent().equals(Optional.of(link.address())),
              way.successors().contains(link.address())));
    }
    if (!now.isGateway() && links.size() > MAX_RELAY_LINKS) {
      links.sort(Comparator.comparing(link -> !link.successor()));
      links.subList(MAX_RELAY_LINKS, links.size()).clear();
    }
    Map<Integer, byte[]> all = new TreeMap<>(extensions);
    all.put(VersionReport.EXTENSION, VersionReport.RUNNING.toBytes());
    byte[] signal = SignalReport.toBytes(links, signalsOf(neighbours));
    if (signal.length > 0) {
      all.put(SignalReport.EXTENSION, signal);
    }
    return new Report(
        (int) bootId,
        sequence,
        (int) now.uptime().toSeconds(),
        (int) ((nextWithinUs + Pace.SECOND_US - 1) / Pace.SECOND_US),
        now.isGateway(),
        now.duplicateOf(),
        now.left(),
        now.right(),
        way.status(),
        way.distance(),
        now.airtime().toMillis(),
        now.backlog(),
        links,
        all);
  }

  private static Map<Address, Signal> signalsOf(List<Neighbour> neighbours) {
    Map<Address, Signal> signals = new HashMap<>();
    for (Neighbour neighbour : neighbours) {
      Signal signal = neighbour.signal();
      if (signal != null) {
        signals.put(new Address(neighbour.address()), signal);
      }
    }
    return signals;
  }

  /** Throws {@link MalformedException} for anything that is not a report of a known version. */
  public static Report parse(byte[] bytes) {
    WireReader in = new WireReader(bytes);
    WireReader.require(in.u8() == VERSION, "unknown version of report");
    int flags = in.u8();
    int boot = in.i32();
    int sequence = in.varint();
    int uptimeS = in.varint();
    int nextWithinS = in.varint();
    int duplicateOf = (flags & DUPLICATE) != 0 ? in.address() : Addresses.NONE;
    int left = (flags & NO_RING) != 0 ? Addresses.NONE : in.i32();
    int right = (flags & NO_RING) != 0 ? Addresses.NONE : in.i32();
    int distance = in.varint();
    long airtimeMs = in.varint();
    int outbox = in.varint();
    List<Link> links = readLinks(in);
    Map<Integer, byte[]> extensions = readExtensions(in);
    byte[] airtimeHigh = extensions.remove(AIRTIME_HIGH_EXTENSION);
    if (airtimeHigh != null) {
      airtimeMs |= (long) new WireReader(airtimeHigh).varint() << AIRTIME_LOW_BITS;
    }
    return new Report(
        boot,
        sequence,
        uptimeS,
        nextWithinS,
        (flags & GATEWAY) != 0,
        Addresses.optional(duplicateOf),
        Addresses.optional(left),
        Addresses.optional(right),
        WireReader.choice(STATUSES, flags & STATUS_MASK),
        distance,
        airtimeMs,
        outbox,
        links,
        extensions);
  }

  private static List<Link> readLinks(WireReader in) {
    List<Link> links = new ArrayList<>();
    for (int left = in.u8(); left > 0; left--) {
      Address address = new Address(in.address());
      int cost = in.u8();
      int bits = in.u16();
      links.add(
          new Link(
              address,
              cost,
              (bits & QUALITY_STEPS) / (double) QUALITY_STEPS,
              ((bits >>> QUALITY_BITS) & QUALITY_STEPS) / (double) QUALITY_STEPS,
              (bits & IS_PARENT) != 0,
              (bits & IS_SUCCESSOR) != 0));
    }
    return links;
  }

  private static Map<Integer, byte[]> readExtensions(WireReader in) {
    Map<Integer, byte[]> extensions = new TreeMap<>();
    while (in.remaining() > 0) {
      extensions.put(in.u8(), in.bytes(in.u8()));
    }
    return extensions;
  }

  public byte[] toBytes() {
    WireWriter out = new WireWriter().u8(VERSION);
    boolean onRing = left.isPresent() || right.isPresent();
    out.u8(
        status.ordinal()
            | (gateway ? GATEWAY : 0)
            | (duplicateOf.isPresent() ? DUPLICATE : 0)
            | (onRing ? 0 : NO_RING));
    out.i32(boot).varint(sequence).varint(uptimeS).varint(nextWithinS);
    duplicateOf.ifPresent(address -> out.i32(address.value()));
    if (onRing) {
      out.i32(left.map(Address::value).orElse(Addresses.NONE));
      out.i32(right.map(Address::value).orElse(Addresses.NONE));
    }
    out.varint(distance).varint(airtimeMs & Integer.MAX_VALUE).varint(outbox).u8(links.size());
    for (Link link : links) {
      int roles = (link.parent ? IS_PARENT : 0) | (link.successor ? IS_SUCCESSOR : 0);
      out.i32(link.address.value()).u8(link.cost);
      out.u16(roles | (steps(link.outbound) << QUALITY_BITS) | steps(link.inbound));
    }
    Map<Integer, byte[]> all = new TreeMap<>(extensions);
    if (airtimeMs > Integer.MAX_VALUE) {
      all.put(
          AIRTIME_HIGH_EXTENSION,
          new WireWriter().varint(airtimeMs >>> AIRTIME_LOW_BITS).toBytes());
    }
    all.forEach((id, bytes) -> out.u8(id).u8(bytes.length).bytes(bytes));
    return out.toBytes();
  }

  private static int steps(double share) {
    return (int) Math.round(share * QUALITY_STEPS);
  }
}
