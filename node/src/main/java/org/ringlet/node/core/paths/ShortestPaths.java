package org.ringlet.node.core.paths;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Advertiser;
import org.ringlet.node.core.link.Contact;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Sections;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Runs {@link Rules} on copies of the neighbours' variables, which come in beacons.
 *
 * <p>A node has two instances. In one, all gateways are the root. The other elects the lowest
 * address: its root is imaginary and linked to every node with a weight of that node's address,
 * shifted above all real distances. The shortest path then enters the mesh at the lowest address,
 * and a dead root is cleared away like any other error.
 */
public final class ShortestPaths implements Advertiser, LinkListener {
  /** A path that costs more is not taken. */
  public static final int MAX_DISTANCE = 0xfff0;

  public static final int UNKNOWN = -1;

  private static final int DISTANCE_BITS = 16;
  private static final int DISTANCE_MASK = 0xffff;
  private static final int NO_LABEL = 255;
  private static final int HAS_CLAIM = 0x80;
  private static final int SLOW_WAY = 0x40;
  private static final Rules.Status[] STATUSES = Rules.Status.values();

  private record Copy(
      Rules.Status status, long distance, int childWeight, boolean claims, boolean slowWay) {}

  /** What a node says of itself. The root means something only in the election. */
  public record Position(Rules.Status status, int root, int distance) {}

  private final Context context;
  private final Link link;
  private final boolean elects;
  private final Map<Neighbour, Copy> copies = new LinkedHashMap<>();
  private final List<Runnable> listeners = new ArrayList<>();
  private final Timers.Timer stuck;
  private final JoinGuard guard;
  private Rules.State state = Rules.State.ISOLATED;
  private int polls;
  private boolean stale = true;

  private ShortestPaths(Context context, Link link, boolean elects) {
    this.context = context;
    this.link = link;
    this.elects = elects;
    this.stuck = context.timers.create(this::pollBlockers);
    this.guard = new JoinGuard(context, link);
    link.advertise(this);
    link.listen(this);
    evaluate();
  }

  public static ShortestPaths toGateways(Context context, Link link) {
    return new ShortestPaths(context, link, false);
  }

  public static ShortestPaths toLowestAddress(Context context, Link link) {
    return new ShortestPaths(context, link, true);
  }

  /** The listener runs after this node's variables have changed. */
  public void listen(Runnable listener) {
    listeners.add(listener);
  }

  public Rules.Status status() {
    return state.status();
  }

  public boolean isCorrect() {
    return state.status() == Rules.Status.CORRECT;
  }

  public int distance() {
    return (int) state.distance() & DISTANCE_MASK;
  }

  /** The elected address. */
  public int root() {
    return rootOf(state.distance());
  }

  private static int rootOf(long distance) {
    return (int) (distance >>> DISTANCE_BITS);
  }

  public @Nullable Neighbour parent() {
    return link.neighbour(state.parent());
  }

  /** A neighbour's distance if its status is correct, else {@link #UNKNOWN}. */
  public int distanceOf(Neighbour neighbour) {
    Copy copy = copies.get(neighbour);
    return copy != null && copy.status == Rules.Status.CORRECT
        ? (int) copy.distance & DISTANCE_MASK
        : UNKNOWN;
  }

  /** The address that a neighbour has elected, if its status is correct; else none. */
  public int rootOf(Neighbour neighbour) {
    Copy copy = copies.get(neighbour);
    return copy != null && copy.status == Rules.Status.CORRECT
        ? rootOf(copy.distance)
        : Addresses.NONE;
  }

  /** Whether the path through the parents crosses a slow radio. */
  public boolean hasSlowWay() {
    Neighbour parent = parent();
    Copy copy = copies.get(parent);
    return parent != null && copy != null && (copy.slowWay || parent.contact().pace().isSlow());
  }

  public boolean isChild(Neighbour neighbour) {
    Copy copy = copies.get(neighbour);
    return copy != null && (copy.childWeight > 0 || copy.claims);
  }

  /** Whether the link to a neighbour is in the tree. */
  public boolean uses(Neighbour neighbour) {
    return neighbour.address() == state.parent() || isChild(neighbour);
  }

  public Position position() {
    return new Position(status(), root(), distance());
  }

  /** What a contact has last said, which may be stale or a recording. */
  public Position positionOf(Contact contact) {
    byte[] section = contact.section(section());
    try {
      Copy copy = read(new WireReader(section == null ? new byte[0] : section), NO_LABEL);
      return new Position(copy.status, rootOf(copy.distance), (int) copy.distance & DISTANCE_MASK);
    } catch (MalformedException e) {
      return new Position(Rules.Status.FEEDBACK, Addresses.NONE, MAX_DISTANCE);
    }
  }

  @Override
  public int section() {
    return elects ? Sections.ELECTION : Sections.PATHS;
  }

  @Override
  public void writeSection(WireWriter out) {
    Neighbour parent = parent();
    Neighbour claimed = guard.claimed();
    out.u8(
            state.status().ordinal()
                | (claimed == null ? 0 : HAS_CLAIM)
                | (hasSlowWay() ? SLOW_WAY : 0))
        .u16(distance());
    out.u8(parent == null ? NO_LABEL : parent.label()).u8(parent == null ? 0 : parent.cost());
    if (elects) {
      out.i32(root());
    }
    if (claimed != null) {
      out.u8(claimed.label());
    }
  }

  @Override
  public void readSection(Neighbour from, WireReader in, int mark) {
    Copy copy = read(in, from.peerLabel());
    stale |= !copy.equals(copies.put(from, copy));
  }

  /** {@code ownLabel} is the sender's label for this node. */
  private Copy read(WireReader in, int ownLabel) {
    int head = in.u8();
    Rules.Status status = WireReader.choice(STATUSES, head & ~(HAS_CLAIM | SLOW_WAY));
    long distance = in.u16();
    boolean isChild = in.u8() == ownLabel;
    int weight = in.u8();
    distance |= elects ? key(in.address()) : 0;
    boolean claims = (head & HAS_CLAIM) != 0 && in.u8() == ownLabel;
    return new Copy(status, distance, isChild ? weight : 0, claims, (head & SLOW_WAY) != 0);
  }

  private static long key(int root) {
    return Integer.toUnsignedLong(root) << DISTANCE_BITS;
  }

  @Override
  public void onAdvert(Neighbour neighbour) {
    if (stale || neighbour.equals(guard.claimed())) {
      evaluate();
    }
  }

  @Override
  public void onRecheck() {
    evaluate();
  }

  @Override
  public void onChanged(Neighbour neighbour) {
    evaluate();
  }

  @Override
  public void onDown(Neighbour neighbour) {
    copies.remove(neighbour);
    evaluate();
  }

  private void evaluate() {
    stale = false;
    Rules.State before = state;
    if (context.gateway && !elects) {
      state = new Rules.State(Rules.Status.CORRECT, 0, Rules.NO_PARENT);
      guard.claim(null);
    } else {
      List<Rules.View> views = views();
      for (Rules.State last = null; !state.equals(last); state = guardedStep(views)) {
        last = state;
      }
    }
    if (!state.equals(before)) {
      polls = 0;
      stuck.after(context.jitter(context.pace.beaconGraceUs()));
      link.announce();
      listeners.forEach(Runnable::run);
    }
  }

  private Rules.State guardedStep(List<Rules.View> views) {
    Rules.State next = Rules.step(state, views);
    boolean joins = next.status() == Rules.Status.CORRECT && !next.equals(state);
    Neighbour unsafe = null;
    for (Rules.View view : views) {
      if (joins && view.id() == next.parent() && !mayJoin(view)) {
        unsafe = link.neighbour(view.id());
      }
    }
    guard.claim(unsafe);
    if (unsafe != null) {
      // Meanwhile a correct node must still notice an error; any other just waits.
      next = isCorrect() ? Rules.step(state, views.stream().filter(this::mayJoin).toList()) : state;
    }
    if (next.status() == Rules.Status.FEEDBACK && copies.values().stream().anyMatch(Copy::claims)) {
      return state;
    }
    if (isCorrect() && next.status() != Rules.Status.CORRECT) {
      guard.onLost(root(), state.distance());
    }
    return next;
  }

  private boolean mayJoin(Rules.View view) {
    Neighbour neighbour = link.neighbour(view.id());
    return neighbour == null
        || (isCorrect() && view.id() == state.parent())
        || guard.mayJoin(neighbour, rootOf(view.distance()), view.distance());
  }

  private List<Rules.View> views() {
    List<Rules.View> views = new ArrayList<>(copies.size() + 1);
    if (elects && !context.leaf) {
      views.add(new Rules.View(context.address, Rules.Status.CORRECT, 0, key(context.address), 0));
    }
    copies.forEach(
        (neighbour, copy) -> {
          boolean tooFar = (copy.distance & DISTANCE_MASK) + neighbour.cost() > MAX_DISTANCE;
          Rules.Status status = tooFar ? Rules.Status.ISOLATED : copy.status;
          views.add(
              new Rules.View(
                  neighbour.address(), status, copy.distance, neighbour.cost(), copy.childWeight));
        });
    return views;
  }

  /** A wave that waits for a lost beacon, or for a dead neighbour, holds up a whole subtree. */
  private void pollBlockers() {
    boolean broadcasts = state.status() == Rules.Status.BROADCAST;
    if (!broadcasts && state.status() != Rules.Status.FEEDBACK) {
      pollIsolated();
      return;
    }
    for (Rules.View view : views()) {
      Neighbour neighbour = link.neighbour(view.id());
      Copy copy = copies.get(neighbour);
      if (neighbour != null
          && copy != null
          && (broadcasts
              ? copy.claims || Rules.holdsUp(state, view)
              : view.id() == state.parent())) {
        link.poll(neighbour);
      }
    }
    Pace pace = context.pace;
    stuck.after(
        context.jitter(Pace.backOff(2 * pace.beaconGraceUs(), polls++, pace.beaconMaxUs())));
  }

  /**
   * A neighbour that still calls itself isolated may have lost this node's few quick beacons in one
   * fade, and the next are hours away. A poll is retried until it gets through.
   */
  private void pollIsolated() {
    if (isCorrect() && !elects) {
      for (Neighbour neighbour : List.copyOf(copies.keySet())) {
        Copy copy = copies.get(neighbour);
        if (copy != null && copy.status == Rules.Status.ISOLATED) {
          link.poll(neighbour);
        }
      }
    }
  }

  public void corrupt(Noise noise) {
    Neighbour neighbour = noise.oneOrNone(link.neighbours());
    int parent = neighbour == null ? noise.address() : neighbour.address();
    Copy own = randomCopy(noise);
    state = new Rules.State(own.status, own.distance, parent);
    copies.replaceAll((each, copy) -> randomCopy(noise));
    polls = noise.upTo(20);
    guard.corrupt(noise);
  }

  private Copy randomCopy(Noise noise) {
    return new Copy(
        STATUSES[noise.random().nextInt(STATUSES.length)],
        noise.upTo(MAX_DISTANCE) | (elects ? key(noise.address()) : 0),
        noise.flip() ? 0 : noise.upTo(Neighbour.MAX_COST),
        noise.flip(),
        noise.flip());
  }
}
