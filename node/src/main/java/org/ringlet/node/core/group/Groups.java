package org.ringlet.node.core.group;

import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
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
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.datagram.Parcel;
import org.ringlet.node.core.datagram.Post;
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
  private static final int MAX_WAITING = 256;
  private static final int MAX_HOPS = 255;

  /** A message from outside the tree, on its way toward the root. */
  private static final int ASCENDING = 4;

  private record Membership(String name, long sinceUs) {}

  private final Context context;
  private final Link link;
  private final RootRole role;
  private final Post post;
  private final Runnable onChange;
  private final Map<Integer, GroupTree> trees = new LinkedHashMap<>();
  private final Map<Integer, Membership> memberships = new HashMap<>();
  private final Timers.Timer review;
  private int waiting;

  /** {@code onChange} runs when a tree may have changed. */
  public Groups(Context context, Link link, RootRole role, Post post, Runnable onChange) {
    this.context = context;
    this.link = link;
    this.role = role;
    this.post = post;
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
    try {
      return new WireReader(MessageDigest.getInstance("SHA-256").digest(bytes)).i32();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every Java has SHA-256", e);
    }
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
    if (!trees.isEmpty()) {
      review.within(0);
    }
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
  }

  @Override
  public void onDown(Neighbour neighbour) {
    trees.values().forEach(tree -> tree.onDown(neighbour));
    reviewSoon();
  }

  public void send(String name, Parcel parcel) {
    int id = idOf(name);
    if (waiting >= MAX_WAITING) {
      parcel.finish(Outcome.QUEUE_FULL);
      return;
    }
    ascend(id, parcel, MAX_HOPS);
    // Its copies report success. While the tree is down there may be none, for a time or for good.
    later(context.pace.holdUs(), parcel::expireIfAwaited);
  }

  private void later(long delayUs, Runnable action) {
    waiting++;
    context
        .timers
        .create(
            () -> {
              waiting--;
              action.run();
            })
        .after(delayUs);
  }

  private void onMessage(Neighbour from, int step, WireReader in, @Nullable Object tag) {
    int id = in.i32();
    GroupTree tree = trees.get(id);
    if (step == ASCENDING) {
      int hopsLeft = in.u8();
      ascend(id, Parcel.read(context, in, 0, tag), hopsLeft);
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
      take(tree, Parcel.read(context, in, 0, tag), from);
    }
  }

  private void take(GroupTree tree, Parcel parcel, @Nullable Neighbour from) {
    Membership membership = memberships.get(tree.id);
    if (tree.backlog.spread(parcel, from, tree.edges())
        && membership != null
        && parcel.origin != context.address
        && !parcel.leftBefore(membership.sinceUs)) {
      post.deliver(parcel, membership.name);
    }
  }

  private void ascend(int id, Parcel parcel, int hopsLeft) {
    GroupTree tree = trees.get(id);
    Neighbour next = role.route();
    if (tree != null && tree.isConnected()) {
      // Also back to the sender, which may be about to become a child, with members behind it.
      take(tree, parcel, null);
    } else if (role.isRoot()) {
      parcel.finish(Outcome.NO_LISTENER);
    } else if (hopsLeft == 0) {
      parcel.finish(Outcome.HOP_LIMIT);
    } else if (next != null) {
      link.send(next, new Ascent(id, parcel, hopsLeft));
    } else if (context.nowUs() >= parcel.deadlineUs || waiting >= MAX_WAITING) {
      parcel.finish(Outcome.EXPIRED);
    } else {
      later(context.pace.answerUs(), () -> ascend(id, parcel, hopsLeft));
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
    private final Parcel parcel;
    private final int hopsLeft;

    Ascent(int id, Parcel parcel, int hopsLeft) {
      super(Priority.DATA, parcel.origin, parcel.deadlineUs, parcel.tag);
      this.id = id;
      this.parcel = parcel;
      this.hopsLeft = hopsLeft;
    }

    @Override
    protected WireWriter encode() {
      return parcel.write(Kind.GROUP.begin(ASCENDING).i32(id).u8(hopsLeft - 1));
    }

    @Override
    protected void onAcknowledged() {
      parcel.finish(Outcome.FORWARDED);
    }

    @Override
    protected void onReturned(boolean mayHaveArrived) {
      ascend(id, parcel, Math.max(0, hopsLeft - 1));
    }

    @Override
    protected void onDropped(Outcome cause) {
      parcel.finish(cause);
    }
  }
}
