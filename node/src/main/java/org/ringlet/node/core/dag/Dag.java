package org.ringlet.node.core.dag;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Advertiser;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Sections;
import org.ringlet.node.core.paths.Rules;
import org.ringlet.node.core.paths.ShortestPaths;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Keeps a set of successors that never closes a loop.
 *
 * <p>Distance chooses: every neighbour nearer to a gateway is wanted. Ranks guard the choice: one
 * is added only if its rank is above this node's and the depth D has reached L, which proves that
 * everything below this node has a rank of at most this node's, and so is not that neighbour.
 *
 * <p>A fall in rank voids that proof and starts a new <em>epoch</em>. A neighbour's acknowledgement
 * counts only if it echoes the epoch. They come with its beacons, or are polled if someone waits.
 */
public final class Dag implements Advertiser, LinkListener {
  private static final int SUCCESSOR_MARK = 0x80;

  /** Epochs run from 1 to this; an echo of 0 means that none has been heard. */
  private static final int LAST_EPOCH = 127;

  /** Beside the epoch in the section: the sender has more than one successor. */
  private static final int HAS_SPARE = 0x80;

  private static final class Peer {
    final Neighbour neighbour;
    Rank rank = Rank.DETACHED;
    int epoch;
    boolean successor;

    /** As it last said: this node is one of its successors, and it has others. */
    boolean predecessor;

    boolean hasSpare;

    /** The paper's D[g]. A new neighbour has yet to hear a rank, so it cannot be below. */
    int depth = Rank.LIMIT;

    int epochsUnanswered;

    /** It is a successor that waits for this node's depth to reach L. */
    boolean waiting;

    /** Its distance when last it was correct; frozen subtrees keep forwarding by it. */
    int distance = ShortestPaths.MAX_DISTANCE;

    Peer(Neighbour neighbour) {
      this.neighbour = neighbour;
    }
  }

  private final Context context;
  private final Link link;
  private final ShortestPaths paths;
  private final Map<Neighbour, Peer> peers = new LinkedHashMap<>();
  private final List<Runnable> listeners = new ArrayList<>();
  private final Timers.Timer poller;
  private List<Neighbour> successors = List.of();
  private Rank rank;
  private int epoch = 1;
  private int polls;
  private int distance;
  private int maxSuccessors = Integer.MAX_VALUE;

  /** Must be made after {@code paths}, so that it hears of each event after it. */
  public Dag(Context context, Link link, ShortestPaths paths) {
    this.context = context;
    this.link = link;
    this.paths = paths;
    this.poller = context.timers.create(this::pollLagging);
    this.rank = context.gateway ? Rank.ROOT : Rank.DETACHED;
    link.advertise(this);
    link.listen(this);
  }

  /** The listener runs after the successors have changed. */
  public void listen(Runnable listener) {
    listeners.add(listener);
  }

  /** For measuring what the spare successors gain. */
  public void limitSuccessors(int count) {
    maxSuccessors = count;
  }

  public List<Neighbour> successors() {
    return successors;
  }

  /** A neighbour's distance when last it was correct. */
  public int distanceOf(Neighbour neighbour) {
    Peer peer = peers.get(neighbour);
    return peer == null ? ShortestPaths.MAX_DISTANCE : peer.distance;
  }

  private int costVia(Neighbour neighbour) {
    return neighbour.cost() + distanceOf(neighbour);
  }

  /** Whether a neighbour forwards through this node, or is about to, as far as is known. */
  public boolean isPredecessor(Neighbour neighbour) {
    Peer peer = peers.get(neighbour);
    return peer != null && (peer.predecessor || paths.isChild(neighbour));
  }

  public boolean hasSpareSuccessor(Neighbour neighbour) {
    Peer peer = peers.get(neighbour);
    return peer != null && peer.hasSpare;
  }

  @Override
  public int section() {
    return Sections.DAG;
  }

  @Override
  public void writeSection(WireWriter out) {
    out.u16(rank.level()).u16(rank.hops()).u8(depth());
    out.u8(epoch | (successors.size() > 1 ? HAS_SPARE : 0));
  }

  @Override
  public int markFor(Neighbour neighbour) {
    Peer peer = peers.get(neighbour);
    return peer == null ? 0 : peer.epoch | (peer.successor ? SUCCESSOR_MARK : 0);
  }

  /** The section is the paper's {@code upd}; with the mark it is an {@code ack} as well. */
  @Override
  public void readSection(Neighbour from, WireReader in, int mark) {
    Rank heard = new Rank(in.u16(), in.u16());
    int heardDepth = in.u8();
    int heardEpoch = in.u8();
    Peer peer = peers.get(from);
    if (peer == null) {
      return;
    }
    peer.rank = heard;
    peer.epoch = heardEpoch & LAST_EPOCH;
    peer.hasSpare = (heardEpoch & HAS_SPARE) != 0;
    peer.predecessor = mark == NO_MARK ? peer.predecessor : (mark & SUCCESSOR_MARK) != 0;
    if (mark != NO_MARK && (mark & LAST_EPOCH) == epoch) {
      peer.epochsUnanswered = 0;
      if ((mark & SUCCESSOR_MARK) == 0) {
        peer.depth = Rank.LIMIT;
      } else if (heard.isAtMost(rank)) {
        peer.depth = Math.max(peer.depth, Math.min(Rank.LIMIT, heardDepth + 1));
      }
    }
  }

  @Override
  public void onUp(Neighbour neighbour) {
    peers.put(neighbour, new Peer(neighbour));
  }

  @Override
  public void onDown(Neighbour neighbour) {
    peers.remove(neighbour);
    evaluate();
  }

  @Override
  public void onChanged(Neighbour neighbour) {
    evaluate();
  }

  @Override
  public void onAdvert(Neighbour neighbour) {
    evaluate();
  }

  @Override
  public void onRecheck() {
    evaluate();
  }

  @Override
  public void onPolled(Neighbour neighbour) {
    Peer peer = peers.get(neighbour);
    if (peer != null && peer.successor && depth() < Rank.LIMIT) {
      peer.waiting = true;
      evaluate();
    }
  }

  /** Nothing lies below a leaf, so it needs no proof, and has no epochs. */
  private int depth() {
    if (context.leaf) {
      return Rank.LIMIT;
    }
    int depth = Rank.LIMIT;
    for (Peer peer : peers.values()) {
      depth = Math.min(depth, peer.depth);
    }
    return depth;
  }

  private void evaluate() {
    if (context.gateway) {
      return;
    }
    distance = paths.isCorrect() ? paths.distance() : distance;
    boolean proven = depth() == Rank.LIMIT;
    boolean isolated = paths.status() == Rules.Status.ISOLATED;
    for (Peer peer : peers.values()) {
      int heard = paths.distanceOf(peer.neighbour);
      peer.distance = heard == ShortestPaths.UNKNOWN ? peer.distance : heard;
      // Letting a detached successor go spares this node and all below it the fall to ⊥.
      peer.successor &= !isolated && !peer.rank.isDetached();
      peer.successor |= proven && isWanted(peer) && rank.mayFollow(peer.rank);
    }
    if (proven && !isolated && !hasSuccessor(peer -> true)) {
      takeAnyWayOut();
    }
    if ((proven || !rank.isDeep()) && hasSuccessor(this::isWanted)) {
      peers.values().forEach(peer -> peer.successor &= isWanted(peer));
      if (maxSuccessors < peers.size()) {
        peers.values().stream()
            .filter(peer -> peer.successor)
            .sorted(Comparator.comparingInt(peer -> costVia(peer.neighbour)))
            .skip(maxSuccessors)
            .toList()
            .forEach(peer -> peer.successor = false);
      }
    }
    rerank(proven);
    publish();
    chaseDepth();
  }

  private boolean isWanted(Peer peer) {
    return paths.isCorrect() && isConnected(peer) && peer.distance < distance;
  }

  private boolean isConnected(Peer peer) {
    return paths.distanceOf(peer.neighbour) != ShortestPaths.UNKNOWN && !peer.rank.isDeep();
  }

  private boolean hasSuccessor(Predicate<Peer> test) {
    for (Peer peer : peers.values()) {
      if (peer.successor && test.test(peer)) {
        return true;
      }
    }
    return false;
  }

  /** Data need not wait for the distances to settle. */
  private void takeAnyWayOut() {
    peers.values().stream()
        .filter(peer -> isConnected(peer) && rank.mayFollow(peer.rank))
        .min(Comparator.comparingInt(peer -> costVia(peer.neighbour)))
        .ifPresent(peer -> peer.successor = true);
  }

  /** The paper's fourth action. */
  private void rerank(boolean proven) {
    int level = distance;
    int hops = 0;
    for (Peer peer : peers.values()) {
      if (peer.successor) {
        level = Math.max(level, peer.rank.level() + 1);
        hops = Math.max(hops, peer.rank.hops() + 1);
      }
    }
    Rank next =
        new Rank(
            Math.min(level, Rank.BOTTOM - 1),
            rank.isDeep() && !proven ? Math.max(hops, Rank.LIMIT) : hops);
    if (hops == 0 || next.isDetached()) {
      if (hops > 0) {
        context.count(Counter.LOOPS_BROKEN);
      }
      peers.values().forEach(peer -> peer.successor = false);
      next = Rank.DETACHED;
    }
    if (!rank.isAtMost(next) && !context.leaf) {
      startEpoch();
    }
    // In a loop the hops climb without end. Outside one, few hops more or less can wait.
    if (next.level() != rank.level()
        || (next.hops() != rank.hops() && Math.max(next.hops(), rank.hops()) > distance)) {
      link.announce();
    }
    rank = next;
  }

  private void startEpoch() {
    epoch = epoch % LAST_EPOCH + 1;
    polls = 0;
    for (Peer peer : peers.values()) {
      peer.depth = 0;
      if (++peer.epochsUnanswered >= LAST_EPOCH / 2) {
        poller.within(0);
      }
    }
  }

  private void publish() {
    List<Neighbour> next = new ArrayList<>();
    for (Peer peer : peers.values()) {
      if (peer.successor) {
        next.add(peer.neighbour);
      }
    }
    assert next.stream().allMatch(Neighbour::isUp) : "a successor has a session";
    if (!next.equals(successors)) {
      successors = List.copyOf(next);
      context.tap.onSuccessorsChanged();
      listeners.forEach(Runnable::run);
    }
  }

  private void chaseDepth() {
    if (depth() == Rank.LIMIT) {
      polls = 0;
      for (Peer peer : peers.values()) {
        if (peer.waiting) {
          peer.waiting = false;
          link.update(peer.neighbour);
        }
      }
    } else if (peers.values().stream().anyMatch(this::keepsCutOff)) {
      poller.within(0);
    } else if (polls == 0 && isBlocked()) {
      // With a successor in hand, beacons get a chance to do the job for nothing.
      boolean urgent = successors.isEmpty() || hasSuccessor(peer -> peer.waiting);
      Pace pace = context.pace;
      long graceUs = (pace.isSlow() ? 4 : 1) * pace.beaconGraceUs();
      poller.within(context.jitter(urgent ? 4 * pace.slotUs() : graceUs));
    } else if (!poller.isSet() && isBlocked()) {
      poller.after(context.pace.beaconMinUs());
    }
  }

  /** A silent neighbour's echo may take very long, and until then this node takes no way out. */
  private boolean keepsCutOff(Peer peer) {
    return successors.isEmpty()
        && peer.depth < Rank.LIMIT
        && peer.neighbour.isSuspect()
        && peer.neighbour.contact().pace().isSlow()
        && peers.values().stream()
            .anyMatch(other -> isConnected(other) && !other.neighbour.isSuspect());
  }

  private boolean isBlocked() {
    for (Peer peer : peers.values()) {
      if (peer.waiting
          || (peer.successor ? rank.isDeep() : isWanted(peer))
          || (successors.isEmpty() && isConnected(peer))) {
        return true;
      }
    }
    return false;
  }

  private void pollLagging() {
    boolean blocked = isBlocked();
    for (Peer peer : List.copyOf(peers.values())) {
      // After so many epochs its old echo would soon pass for a new one.
      if (peer.epochsUnanswered >= LAST_EPOCH - 1 || keepsCutOff(peer)) {
        link.close(peer.neighbour);
      } else if ((blocked && peer.depth < Rank.LIMIT) || peer.epochsUnanswered >= LAST_EPOCH / 2) {
        link.poll(peer.neighbour);
      }
    }
    if (blocked && depth() < Rank.LIMIT) {
      Pace pace = context.pace;
      poller.within(
          context.jitter(Pace.backOff(2 * pace.beaconGraceUs(), polls++, pace.beaconMaxUs())));
    }
  }

  /** A gateway's variables are constants, as in the paper. */
  public void corrupt(Noise noise) {
    if (context.gateway) {
      return;
    }
    rank = randomRank(noise);
    epoch = 1 + noise.upTo(LAST_EPOCH - 1);
    distance = noise.upTo(ShortestPaths.MAX_DISTANCE);
    for (Peer peer : peers.values()) {
      peer.rank = randomRank(noise);
      peer.epoch = noise.upTo(LAST_EPOCH);
      peer.successor = noise.flip();
      peer.depth = noise.flip() ? Rank.LIMIT : noise.upTo(Rank.LIMIT);
      peer.waiting = noise.flip();
      peer.predecessor = noise.flip();
      peer.hasSpare = noise.flip();
      peer.distance = noise.upTo(ShortestPaths.MAX_DISTANCE);
    }
    publish();
  }

  /** Makes a neighbour a successor with no check at all, to plant a cycle. */
  public void plantSuccessor(Neighbour neighbour) {
    Peer peer = peers.get(neighbour);
    if (peer != null && !context.gateway) {
      peer.successor = true;
      publish();
    }
  }

  private static Rank randomRank(Noise noise) {
    return new Rank(noise.upTo(Rank.BOTTOM), noise.upTo(2 * Rank.LIMIT));
  }
}
