package org.ringlet.node.core.group;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.crypto.Sha256;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.delivery.Packet;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.paths.RootRole;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The groups whose trees pass through this node, and the way onto a tree for other senders'
 * messages. Of any other group a node knows nothing and hears nothing.
 */
public final class Groups implements LinkListener {
  public static final int MAX_JOINED = 32;

  private static final int MAX_TREES = 128;
  private static final int MAX_HOPS = 255;

  /**
   * A group's datagram counts no hops. Only a hop that holds it for long rounds its age by much, as
   * a replay from a backlog does, and so many of those are allowed for.
   */
  private static final int HOLDING_HOPS = 4;

  /** A message from outside the tree, on its way toward the root. */
  private static final int ASCENDING = 4;

  private record Membership(String name, long sinceUs) {}

  private final Context context;
  private final Link link;
  private final RootRole role;
  private final Delivery delivery;
  private final Runnable onChange;
  private final Map<Integer, GroupTree> trees = new LinkedHashMap<>();
  private final Map<Integer, Membership> memberships = new HashMap<>();
  private final Timers.Timer review;

  /** {@code onChange} runs when a tree may have changed. */
  public Groups(Context context, Link link, RootRole role, Delivery delivery, Runnable onChange) {
    this.context = context;
    this.link = link;
    this.role = role;
    this.delivery = delivery;
    this.onChange = onChange;
    this.review = context.timers.create(this::review);
    link.listen(this);
    link.handle(Kind.GROUP, this::onMessage);
    role.listen(this::reviewSoon);
  }

  /** The first four bytes of the name's SHA-256. */
  public static int idOf(String name) {
    byte[] bytes = name.getBytes(StandardCharsets.UTF_8);
    if (bytes.length == 0 || bytes.length > Mesh.MAX_GROUP_NAME_BYTES) {
      throw new IllegalArgumentException(
          "a group's name has 1 to " + Mesh.MAX_GROUP_NAME_BYTES + " bytes, not " + bytes.length);
    }
    return new WireReader(Sha256.begin().digest(bytes)).i32();
  }

  public void join(String name) {
    int id = idOf(name);
    memberships.putIfAbsent(id, new Membership(name, context.nowUs()));
    treeOf(id).evaluate();
    onChange.run();
  }

  public void leave(String name) {
    memberships.remove(idOf(name));
    reviewSoon();
    onChange.run();
  }

  private GroupTree treeOf(int id) {
    return trees.computeIfAbsent(
        id, key -> new GroupTree(context, link, role, id, this::onTreeChanged));
  }

  private void onTreeChanged() {
    reviewSoon();
    onChange.run();
  }

  private void reviewSoon() {
    review.within(0);
  }

  private void review() {
    for (GroupTree tree : List.copyOf(trees.values())) {
      if (tree.isNeededBelow() || memberships.containsKey(tree.id)) {
        tree.evaluate();
      } else {
        trees.remove(tree.id);
        tree.close();
        onChange.run();
      }
    }
    delivery.waiting.release(this);
  }

  @Override
  public void onDown(Neighbour neighbour) {
    trees.values().forEach(tree -> tree.onDown(neighbour));
    reviewSoon();
  }

  public long lifetimeUs() {
    return Backlog.keptUs(context.meshPace());
  }

  /**
   * The first copy that a neighbour takes reports success. While the tree is down there is none.
   */
  public void send(String name, Packet packet) {
    ascend(idOf(name), packet, MAX_HOPS);
  }

  private void onMessage(Neighbour from, int step, WireReader in, @Nullable Object tag) {
    int id = in.i32();
    GroupTree tree = trees.get(id);
    if (step == ASCENDING) {
      int hopsLeft = in.u8();
      ascend(id, Packet.read(context, in, 0, tag), hopsLeft);
    } else if (step == GroupTree.REQUEST && (tree != null || trees.size() < MAX_TREES)) {
      review.within(0);
      treeOf(id).onRequest(from, in);
    } else if (tree == null) {
      context.count(Counter.CONTROL_DROPPED);
    } else if (step == GroupTree.REPLY) {
      tree.onReply(from, in);
    } else if (step == GroupTree.LEAVE) {
      tree.onLeave(from);
      reviewSoon();
    } else {
      WireReader.require(step == Backlog.DATA, "unknown step");
      take(tree, Packet.read(context, in, 0, tag), from);
    }
  }

  private void take(GroupTree tree, Packet packet, @Nullable Neighbour from) {
    packet.doubtAge(HOLDING_HOPS);
    Membership membership = memberships.get(tree.id);
    boolean isForHere =
        membership != null
            && packet.origin() != context.address
            && !packet.leftBefore(membership.sinceUs);
    List<Neighbour> edges = tree.edges();
    if (delivery.pass(packet, isForHere && membership != null ? membership.name : null)) {
      tree.backlog.spread(packet, from, edges);
    }
  }

  private void ascend(int id, Packet packet, int hopsLeft) {
    GroupTree tree = trees.get(id);
    Neighbour next = role.route();
    if (tree != null && tree.isConnected()) {
      // Also back to the sender, which may be about to become a child, with members behind it.
      take(tree, packet, null);
    } else if (role.isRoot()) {
      packet.finish(Outcome.NO_LISTENER);
    } else if (hopsLeft == 0) {
      packet.finish(Outcome.HOP_LIMIT);
    } else if (next != null) {
      link.send(next, new Ascent(id, packet, hopsLeft));
    } else {
      delivery.waiting.hold(
          packet, this, () -> ascend(id, packet, hopsLeft), () -> Outcome.EXPIRED);
    }
  }

  public List<NodeState.Group> describe() {
    List<NodeState.Group> groups = new ArrayList<>();
    for (GroupTree tree : trees.values()) {
      groups.add(
          new NodeState.Group(
              tree.id,
              Optional.ofNullable(memberships.get(tree.id)).map(Membership::name),
              tree.isConnected(),
              Optional.ofNullable(tree.parent()).map(parent -> new Address(parent.address()))));
    }
    return groups;
  }

  /** For checkers. */
  public @Nullable Neighbour parentIn(int id) {
    GroupTree tree = trees.get(id);
    return tree == null ? null : tree.parent();
  }

  /** Besides the trees that it has, the node gets a part in some of these. */
  public void corrupt(Noise noise, List<String> names) {
    names.stream().filter(name -> noise.flip()).forEach(name -> treeOf(idOf(name)));
    trees.values().forEach(tree -> tree.corrupt(noise));
  }

  private final class Ascent extends Outgoing {
    private final int id;
    private final Packet packet;
    private final int hopsLeft;

    Ascent(int id, Packet packet, int hopsLeft) {
      super(Priority.DATA, Purpose.DATA, packet.origin(), packet.deadlineUs(), packet.tag());
      this.id = id;
      this.packet = packet;
      this.hopsLeft = hopsLeft;
    }

    @Override
    protected WireWriter encode() {
      return packet.write(Kind.GROUP.begin(ASCENDING).i32(id).u8(hopsLeft - 1));
    }

    @Override
    protected void onAcknowledged() {
      packet.finish(Outcome.FORWARDED);
    }

    @Override
    protected void onReturned(boolean mayHaveArrived) {
      ascend(id, packet, Math.max(0, hopsLeft - 1));
    }

    @Override
    protected void onDropped(Outcome cause) {
      packet.finish(cause);
    }
  }
}
