package org.ringlet.node.core.group;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.paths.RootRole;
import org.ringlet.node.core.wire.Age;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * One node's part in one group's tree.
 *
 * <p>A parent's timestamp is never below its child's, so a tentative parent with a greater one is
 * not a descendant, and may replace the current parent, which is kept until then. Timestamps are
 * made on demand: a request names the one it must exceed and is passed toward the root until it can
 * be answered, and the root outbids whatever it is asked. That is also the paper's remedy for
 * arbitrary timestamps and for a change of root.
 */
final class GroupTree {
  static final int REQUEST = 0;
  static final int REPLY = 1;
  static final int LEAVE = 2;

  private static final int REFRESH_BEACONS = 8;

  /**
   * Nothing can outbid this timestamp, so whoever has passed it on starts again from 0. Only
   * corruption gets here: at one for each refresh it would take thousands of years.
   */
  private static final int LAST_TIMESTAMP = 1 << 30;

  /** A child's last request; {@code above} is -1 once it is answered. */
  private record Child(int ticket, int above, long heardUs) {}

  final int id;
  final Backlog backlog;

  private final Context context;
  private final Link link;
  private final RootRole role;
  private final Runnable onChange;
  private final Map<Neighbour, Child> children = new LinkedHashMap<>();
  private final Timers.Timer refresh;
  private @Nullable Neighbour parent;
  private @Nullable Neighbour tentative;
  private int timestamp;

  /** Names the stay with the tentative parent, so that a reply from an earlier one is ignored. */
  private int ticket;

  /** The timestamp that the outstanding request asks to exceed, or -1. */
  private int asked = -1;

  /** From when on messages may have gone by elsewhere in the tree. */
  private long missedSinceUs = Timers.NEVER;

  private long lingerUntilUs;

  GroupTree(Context context, Link link, RootRole role, int id, Runnable onChange) {
    this.context = context;
    this.link = link;
    this.role = role;
    this.id = id;
    this.onChange = onChange;
    this.backlog = new Backlog(context, link, id);
    this.refresh = context.timers.create(this::onRefresh);
    refresh.after(context.jitter(periodUs()));
  }

  private long periodUs() {
    return REFRESH_BEACONS * context.meshPace().beaconMaxUs();
  }

  @Nullable Neighbour parent() {
    return parent;
  }

  /** After the loss of a child, those beyond it will be back for what they have missed. */
  boolean isNeededBelow() {
    return !children.isEmpty() || context.nowUs() < lingerUntilUs;
  }

  boolean isConnected() {
    return parent != null || role.isRoot();
  }

  List<Neighbour> edges() {
    Set<Neighbour> edges = new LinkedHashSet<>(children.keySet());
    if (parent != null) {
      edges.add(parent);
    }
    return List.copyOf(edges);
  }

  /** Answers the requests that it can, and asks toward the root for what it cannot. */
  void evaluate() {
    int wanted = children.values().stream().mapToInt(Child::above).max().orElse(-1);
    if (role.isRoot()) {
      aimAt(null);
      setParent(null);
      timestamp = Math.max(timestamp, wanted + 1);
    } else {
      aimAt(role.route());
    }
    children.replaceAll(this::answer);
    if (timestamp >= LAST_TIMESTAMP) {
      timestamp = 0;
      asked = -1;
      wanted = -1;
    }
    if (wanted >= timestamp
        || (wanted >= 0 && parent == null)
        || !Objects.equals(tentative, parent)) {
      ask(Math.max(wanted, timestamp));
    }
  }

  private Child answer(Neighbour neighbour, Child child) {
    if (child.above < 0 || child.above >= timestamp || !isConnected()) {
      return child;
    }
    send(neighbour, message(REPLY).i32(child.ticket).varint(timestamp));
    return new Child(child.ticket, -1, child.heardUs);
  }

  private void aimAt(@Nullable Neighbour route) {
    if (!Objects.equals(route, tentative)) {
      Neighbour former = tentative;
      tentative = route;
      ticket = context.random.nextInt();
      asked = -1;
      leave(former);
    }
  }

  private void setParent(@Nullable Neighbour next) {
    if (!Objects.equals(next, parent)) {
      Neighbour former = parent;
      parent = next;
      leave(former);
      onChange.run();
    }
  }

  private void leave(@Nullable Neighbour former) {
    if (former != null && !former.equals(parent) && !former.equals(tentative)) {
      send(former, message(LEAVE));
    }
  }

  private void ask(int above) {
    if (tentative != null && above > asked) {
      asked = above;
      if (!tentative.equals(parent)) {
        // A message can pass the new parent just before this request and the old one just after.
        missedSinceUs =
            Math.min(missedSinceUs, context.nowUs() - context.meshPace().answerUs() / 4);
      }
      long missedUs = Math.max(0, context.nowUs() - missedSinceUs);
      send(tentative, message(REQUEST).i32(ticket).varint(above).u8(Age.encode(missedUs)));
    }
  }

  void onRequest(Neighbour from, WireReader in) {
    Child child = new Child(in.i32(), Math.min(in.varint(), LAST_TIMESTAMP - 1), context.nowUs());
    long missedUs = Age.decodeUs(in.u8());
    children.put(from, child);
    if (missedUs > 0) {
      backlog.replay(from, context.nowUs() - missedUs);
      if (!isConnected()) {
        missedSinceUs = Math.min(missedSinceUs, context.nowUs() - missedUs);
      }
    }
    evaluate();
  }

  void onReply(Neighbour from, WireReader in) {
    int echoed = in.i32();
    int offered = in.varint();
    if (!from.equals(tentative) || echoed != ticket || offered <= timestamp) {
      return;
    }
    timestamp = offered;
    asked = offered > asked ? -1 : asked;
    backlog.replay(from, from.equals(parent) ? Timers.NEVER : missedSinceUs);
    missedSinceUs = Timers.NEVER;
    setParent(from);
    refresh.after(context.jitter(periodUs()));
    evaluate();
  }

  void onLeave(Neighbour from) {
    children.remove(from);
  }

  void onDown(Neighbour lost) {
    if (children.remove(lost) != null) {
      lingerUntilUs = context.nowUs() + Backlog.keptUs(context.meshPace());
    }
    if (lost.equals(parent)) {
      missedSinceUs = Math.min(missedSinceUs, lost.heardUs() - context.meshPace().answerUs());
      setParent(null);
    }
  }

  /** A fresh timestamp proves the whole path to the root, and breaks any cycle that was planted. */
  private void onRefresh() {
    refresh.after(context.jitter(periodUs()));
    children.values().removeIf(child -> context.nowUs() - child.heardUs > 3 * periodUs());
    asked = -1;
    evaluate();
    ask(timestamp);
    onChange.run();
  }

  void close() {
    refresh.cancel();
    aimAt(null);
    setParent(null);
  }

  private WireWriter message(int step) {
    return Kind.GROUP.begin(step).i32(id);
  }

  private void send(Neighbour to, WireWriter message) {
    link.sendWhileUp(to, Priority.ROUTING, message);
  }

  void corrupt(Noise noise) {
    List<Neighbour> neighbours = link.neighbours();
    parent = noise.oneOrNone(neighbours);
    tentative = noise.oneOrNone(neighbours);
    timestamp = noise.timestamp();
    ticket = noise.random().nextInt();
    asked = noise.timestamp() - 1;
    missedSinceUs = noise.flip() ? Timers.NEVER : context.nowUs();
    children.clear();
    for (Neighbour neighbour : neighbours) {
      if (noise.flip()) {
        children.put(
            neighbour,
            new Child(ticket, Math.min(noise.timestamp(), LAST_TIMESTAMP) - 1, context.nowUs()));
      }
    }
  }
}
