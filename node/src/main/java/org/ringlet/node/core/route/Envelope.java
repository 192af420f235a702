package org.ringlet.node.core.route;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.link.Trail;
import org.ringlet.node.core.wire.Age;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** A message on a route of full addresses, at the node that holds it. Relays rewrite its plan. */
public final class Envelope {
  /** In the order of their numbers on the air. */
  public enum Type {
    /** A datagram that opens a flow. */
    OPEN(Metric.EITHER_WAY),
    /** The answer to it, which gathers the relays' labels. */
    OPENED(Metric.EITHER_WAY),
    /** The answer from the node nearest to an address that is not in the ring. */
    DEAD_END(Metric.EITHER_WAY),
    /** A neighbour notification, for whoever is next to the origin on that side. */
    NOTIFY_LEFT(Metric.LEFTWARD),
    NOTIFY_RIGHT(Metric.RIGHTWARD),
    /** Its acknowledgement. */
    ADOPTED(Metric.EITHER_WAY),
    /** "There is a node between us." */
    TEAR_DOWN(Metric.EITHER_WAY),
    /** Spreads its list of breaks; it may name a ring neighbour whose route crossed one. */
    BROKEN(Metric.EITHER_WAY),
    /** A step of the inquiry into whether two nodes have one address. */
    TWIN(Metric.EITHER_WAY),
    /** An edge that is being linearized. Only the nodes at the ends of its plans steer it. */
    PROBE_LEFT(Metric.LEFTWARD),
    PROBE_RIGHT(Metric.RIGHTWARD),
    /** A leaf's report, which shows a gateway the way to it. */
    CHECK_IN(Metric.EITHER_WAY),
    /** Shows the way to a leaf to the node at which a search for its address ends. */
    ANCHOR(Metric.EITHER_WAY);

    final Metric metric;

    Type(Metric metric) {
      this.metric = metric;
    }

    Priority priority() {
      return switch (this) {
        case OPEN, CHECK_IN, ANCHOR -> Priority.DATA;
        case OPENED, DEAD_END -> Priority.ROUTING;
        default -> Priority.BACKGROUND;
      };
    }

    Purpose purpose() {
      return switch (this) {
        case OPEN, OPENED, DEAD_END -> Purpose.DATA;
        case CHECK_IN, ANCHOR -> Purpose.REPORT;
        default -> Purpose.RING;
      };
    }

    /** Whether its goal is another address than its origin's, and so has to be written. */
    boolean hasAddressee() {
      return metric == Metric.EITHER_WAY && this != CHECK_IN && this != ANCHOR;
    }

    boolean gathersLabels() {
      return this == OPENED || this == CHECK_IN;
    }

    public boolean isProbe() {
      return this == PROBE_LEFT || this == PROBE_RIGHT;
    }
  }

  private static final Type[] TYPES = Type.values();
  private static final int MAX_BREAKS = 7;
  private static final int MAX_STEPS = 2 * Route.MAX_HOPS;

  /** It follows its plan or is lost. */
  static final int STRICT = 0x80;

  /** A relay has sent it, or what it answers, another way after a try that may have got through. */
  public static final int FORKED = 0x40;

  /** It goes up the c-DAG until a node knows its goal, or a gateway has it. */
  public static final int VIA_GATEWAY = 0x20;

  /** Its flow is used again and again, so a relay may open a session to cut a corner off it. */
  public static final int BUSY_FLOW = 0x10;

  /** A relay is doing so, and the route is worth another look. */
  public static final int SHORTCUT_COMING = 0x08;

  public final Type type;

  /** The addressee, or the node whose ring neighbour is sought. */
  public final int goal;

  /** The constants above. */
  int options;

  /** Links that were found broken on the way, which no relay may plan across again. */
  final List<Break> breaks = new ArrayList<>();

  final @Nullable Object tag;
  private final byte[] body;

  /** From the origin to here, over links that have just been crossed. */
  Route travelled;

  /** From here to the node that it is steering for. */
  Route plan;

  /**
   * If its type gathers them, the label that each node in {@link #travelled} has for the one
   * before.
   */
  byte[] labels = new byte[1];

  int steps;

  /** Its origin is a leaf, which no cache may learn: nothing is routed toward or through one. */
  boolean fromLeaf;

  /**
   * When its origin sent it, by this node's clock. Only an {@link Type#OPEN} says; any other counts
   * from its arrival here.
   */
  long sentUs;

  Envelope(
      Type type, int goal, int options, Route plan, byte[] body, @Nullable Object tag, long nowUs) {
    this.sentUs = nowUs;
    this.type = type;
    this.goal = goal;
    this.options = options;
    this.travelled = Route.at(plan.node(0));
    this.plan = plan;
    this.body = body;
    this.tag = tag;
  }

  /** Reads an envelope as the receiving node then holds it. */
  static Envelope read(int flags, WireReader in, @Nullable Object tag, long nowUs) {
    Type type = WireReader.choice(TYPES, flags);
    int options = in.u8();
    int steps = in.varint();
    long ageUs = type == Type.OPEN ? Age.decodeUs(in.u8()) : 0;
    Route route = Route.read(in);
    int hereAndLeaf = in.varint();
    int here = hereAndLeaf >>> 1;
    WireReader.require(here > 0 && here <= route.hops(), "not on the route");
    int goal = type.hasAddressee() ? in.address() : route.node(0);
    List<Break> breaks = new ArrayList<>();
    for (int left = options & MAX_BREAKS; left > 0; left--) {
      breaks.add(Break.read(in));
    }
    byte[] labels = new byte[here + 1];
    if (type.gathersLabels()) {
      System.arraycopy(in.bytes(here - 1), 0, labels, 1, here - 1);
    }
    Route plan = route.slice(here, route.hops());
    Envelope envelope =
        new Envelope(type, goal, options & ~MAX_BREAKS, plan, in.rest(), tag, nowUs);
    envelope.sentUs = nowUs - ageUs;
    envelope.travelled = route.slice(0, here);
    envelope.breaks.addAll(breaks);
    envelope.labels = labels;
    envelope.steps = steps;
    envelope.fromLeaf = (hereAndLeaf & 1) != 0;
    return envelope;
  }

  /** For the next node of the plan. */
  WireWriter write(long nowUs) {
    WireWriter out = Kind.ENVELOPE.begin(type.ordinal());
    out.u8(options | breaks.size()).varint(steps + 1L);
    if (type == Type.OPEN) {
      out.u8(Age.encode(nowUs - sentUs));
    }
    travelled.then(plan).write(out);
    out.varint(2 * (travelled.hops() + 1L) + (fromLeaf ? 1 : 0));
    if (type.hasAddressee()) {
      out.i32(goal);
    }
    breaks.forEach(broken -> broken.write(out));
    if (type.gathersLabels()) {
      out.bytes(labels, 1, travelled.hops());
    }
    return out.bytes(body);
  }

  boolean isSpent() {
    return steps >= MAX_STEPS || travelled.hops() + plan.hops() > Route.MAX_HOPS;
  }

  void addBreak(Break broken) {
    if (!breaks.contains(broken)) {
      if (breaks.size() == MAX_BREAKS) {
        breaks.remove(0);
      }
      breaks.add(broken);
    }
  }

  public boolean has(int option) {
    return (options & option) != 0;
  }

  public boolean isFromLeaf() {
    return fromLeaf;
  }

  public long sentUs() {
    return sentUs;
  }

  public int origin() {
    return travelled.node(0);
  }

  public WireReader body() {
    return new WireReader(body);
  }

  public @Nullable Object tag() {
    return tag;
  }

  /** From here to the origin. */
  public Route wayBack() {
    return travelled.reversed();
  }

  public Route plan() {
    return plan;
  }

  /** The way back as the labels that a {@link Type#CHECK_IN} has gathered. */
  public Trail trail() {
    return Trail.of(Arrays.copyOfRange(labels, 1, labels.length), travelled.hops());
  }

  /** The way back as a flow, from the labels that an {@link Type#OPENED} has gathered. */
  public Flow flowBack() {
    byte[] forward = new byte[travelled.hops() - 1];
    for (int i = 0; i < forward.length; i++) {
      forward[i] = labels[travelled.hops() - 1 - i];
    }
    return new Flow(wayBack(), forward);
  }
}
