package org.ringlet.node.core.neighbours;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Backoff;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.dag.Dag;
import org.ringlet.node.core.link.Contact;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.LinkPolicy;
import org.ringlet.node.core.link.Motive;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.paths.ShortestPaths;

/**
 * Chooses whom to greet. While a fast radio has room, that is whoever it hears. Otherwise a session
 * must meet a {@link Need}, and only one is sought at a time.
 */
public final class NeighbourPolicy implements LinkPolicy, LinkListener {
  /** In order of urgency, each with the beacon minimums for which it must last before it is met. */
  private enum Need {
    /** This node has no way to a gateway that works, and the contact has. */
    WAY(1, Motive.NEEDED),
    /** The contact is in another part of the mesh, whose root is lower. */
    MERGE(12, Motive.NEEDED),
    /** The way through the contact is shorter. */
    SHORTER(16, Motive.IMPROVEMENT),
    /** The contact would be a second successor. */
    SPARE(32, Motive.IMPROVEMENT);

    final int beaconMins;
    final Motive motive;

    Need(int beaconMins, Motive motive) {
      this.motive = motive;
      this.beaconMins = beaconMins;
    }
  }

  private static final int SUCCESSORS_WANTED = 2;

  /** Beyond its optional neighbours, a node seeks at most so many that it could do without. */
  private static final int MAX_IMPROVEMENTS = 16;

  /** The most transmissions that a link may need to count as good, or as worth having at all. */
  private static final double GOOD_ETX = 1.5;

  private static final double SPARE_ETX = 3;
  private static final double OPTIONAL_ETX = 4;

  /**
   * A way over a poor link is taken later, by so many beacon minimums for each transmission more.
   * So a mesh that starts together grows along its good links first.
   */
  private static final int WAIT_PER_EXTRA_ETX = 8;

  private static final int MAX_WAY_BEACON_MINS = 20;

  /** After its start, a node waits so many for news of a gateway before it joins those without. */
  private static final int GATEWAY_NEWS_BEACON_MINS = 64;

  /**
   * All who hear a beacon may answer it; each gets this many slots, as they may not hear each
   * other.
   */
  private static final int SLOTS_PER_GREETER = 3;

  /** A greeting that can wait leaves room for everyone's whole handshake, and its first news. */
  private static final int SLOTS_PER_SESSION = 16;

  /** A contact that may be the way is greeted so often without having been heard again. */
  private static final int UNHEARD_GREETINGS = 3;

  /** A lost link is tried at short intervals so often, then more rarely, and at last when heard. */
  private static final int QUICK_GREETINGS = 16;

  private static final int LOST_GREETINGS = 64;

  private static final int REVIEWS_PER_BEACON_MIN = 4;

  /** One that can wait is tried again after at most so many longest beacon intervals. */
  private static final int LONGEST_RETRY_BEACONS = 24;

  private record Candidate(Need need, Contact contact, int cost) {}

  private final Context context;
  private final Link link;
  private final ShortestPaths paths;
  private final ShortestPaths election;
  private final LinkUses uses;
  private final Invitations invitations;
  private final LeafOffers leafOffers;
  private final Timers.Timer review;

  private @Nullable Need pending;
  private long pendingSinceUs;

  /** The same for all of one wait, so that looking again does not shorten it. */
  private double pendingDraw;

  /**
   * A contact's beacon may be older than a loss that it has suffered too, or rest on this very
   * node. So it counts only if it was given since this node's own position last got worse, or if it
   * was better than that.
   */
  private TreePosition best;

  private long worseSinceUs;

  public NeighbourPolicy(
      Context context, Link link, ShortestPaths paths, ShortestPaths election, Dag dag) {
    this.context = context;
    this.link = link;
    this.paths = paths;
    this.election = election;
    this.uses = new LinkUses(link, paths, election, dag);
    this.invitations = new Invitations(context, link);
    this.leafOffers = new LeafOffers(context, link);
    this.review = context.timers.create(this::review);
    this.best = TreePosition.of(paths, election);
    this.worseSinceUs = context.nowUs();
    link.setPolicy(this);
    link.listen(this);
    paths.listen(this::onPositionChanged);
    election.listen(this::onPositionChanged);
  }

  private void onPositionChanged() {
    TreePosition now = TreePosition.of(paths, election);
    boolean wasWhole = best.root() != Addresses.NONE;
    if (now.root() == Addresses.NONE || (best.isConnected() && !now.isConnected())) {
      worseSinceUs = context.nowUs();
    }
    if (now.root() != Addresses.NONE && (now.isConnected() || !best.isConnected() || !wasWhole)) {
      pending = pending == Need.MERGE && now.root() != best.root() ? null : pending;
      best = now;
    }
    reviewSoon();
  }

  @Override
  public void onBeacon(Contact contact) {
    if (contact.isLeaf()) {
      leafOffers.onAsked(contact, TreePosition.of(paths, election));
      return;
    }
    leafOffers.onOtherOffer();
    Neighbour known = link.neighbour(contact.address());
    if (known != null && !contact.improvesOn(known) && !invitations.isPending()) {
      return; // Most beacons are such, and reading their position would be wasted.
    }
    TreePosition its = TreePosition.of(contact, paths, election);
    TreePosition own = TreePosition.of(paths, election);
    invitations.onBeacon(contact, its, own, known == null);
    if (contact.address() == context.address || (known != null && contact.improvesOn(known))) {
      greetNow(contact, Motive.NEEDED);
    } else if (known == null) {
      if (contact.isOptionalWelcome() && contact.etx() < OPTIONAL_ETX) {
        greetNow(contact, Motive.OPTIONAL);
      }
      if (candidateFor(contact, its, own, uses.wayCost(treeOf(own))) != null) {
        reviewSoon();
      }
    }
  }

  private boolean greetNow(Contact contact, Motive motive) {
    boolean needed = motive == Motive.NEEDED;
    long nowUs = context.nowUs();
    if (contact.isBeingGreeted()
        || nowUs < link.heldUntilUs(contact, needed)
        || nowUs < retryUs(contact, needed)) {
      return false;
    }
    Pace pace = contact.pace();
    long spreadUs = pace.beaconMinUs() + pace.slotUs() * SLOTS_PER_SESSION * contact.radioCrowd();
    link.greet(contact, motive, context.random.nextLong(spreadUs));
    return true;
  }

  private static long retryUs(Contact contact, boolean urgent) {
    Pace pace = contact.pace();
    Backoff failures = contact.failedGreetings;
    if (!urgent) {
      return failures.dueUs(
          1,
          pace.isSlow() ? pace.beaconMaxUs() / 8 : pace.beaconGraceUs(),
          LONGEST_RETRY_BEACONS * pace.beaconMaxUs());
    }
    long limitUs =
        failures.attempts() <= QUICK_GREETINGS
            ? Math.min(pace.lifetimeUs() / 4, 4 * pace.answerUs())
            : pace.beaconMaxUs() / 4;
    return failures.dueUs(1, 2 * pace.beaconMinUs(), limitUs);
  }

  /**
   * Opens a session that would cut a corner off a busy route: with a node on it, or else with one
   * that lists such a node.
   *
   * @param costRound what the route costs from that address to here
   * @return whether there will soon be such a session
   */
  public boolean seekShortcut(int address, int costRound) {
    Contact chosen = null;
    int least = costRound;
    for (Contact contact : link.contacts()) {
      int onward = contact.costTo(address);
      int cost = contact.cost() + onward + contact.unitCost() / 2;
      if ((contact.address() == address || onward > 0)
          && cost <= least
          && contact.address() != context.address
          && link.neighbour(contact.address()) == null
          && contact.etx() <= SPARE_ETX
          && hasRoomToImprove(contact)
          && isHeardSinceFailure(contact)) {
        chosen = contact;
        least = cost;
      }
    }
    return chosen != null && (chosen.isBeingGreeted() || greetNow(chosen, Motive.IMPROVEMENT));
  }

  @Override
  public void onOverheardHello(int source) {
    leafOffers.onOverheardHello(source);
  }

  @Override
  public void onGreetingFailed() {
    reviewSoon();
  }

  @Override
  public void onChanged(Neighbour neighbour) {
    reviewSoon();
  }

  @Override
  public void onDown(Neighbour neighbour) {
    reviewSoon();
  }

  @Override
  public void onRecheck() {
    reviewSoon();
  }

  private void reviewSoon() {
    review.within(link.fastestPace().beaconMinUs() / REVIEWS_PER_BEACON_MIN);
  }

  private void review() {
    uses.closeUseless();
    if (link.isSeeking()
        || link.neighbours().stream()
            .anyMatch(each -> !each.isEstablished() && !each.isSuspect())) {
      return;
    }
    Candidate candidate = mostUrgentCandidate();
    if (candidate == null) {
      pending = null;
      return;
    }
    if (candidate.need != pending) {
      pending = candidate.need;
      pendingSinceUs = context.nowUs();
      pendingDraw = context.random.nextDouble();
    }
    long leftUs = pendingSinceUs + waitUs(candidate) - context.nowUs();
    if (leftUs > 0) {
      review.within(leftUs);
    } else {
      pending = null;
      link.greet(candidate.contact, candidate.need.motive, 0);
    }
  }

  private long waitUs(Candidate candidate) {
    Contact contact = candidate.contact;
    double beaconMins = candidate.need.beaconMins;
    if (candidate.need == Need.WAY && !contact.wasLost()) {
      double extra = WAIT_PER_EXTRA_ETX * Math.max(0, contact.etx() - GOOD_ETX);
      beaconMins = Math.min(MAX_WAY_BEACON_MINS, beaconMins + extra);
    }
    double meanUs = beaconMins * (double) contact.pace().beaconMinUs();
    double spreadUs = (double) SLOTS_PER_GREETER * contact.crowd() * contact.pace().slotUs();
    return (long) (meanUs * (0.5 + pendingDraw) + spreadUs * pendingDraw);
  }

  private @Nullable Candidate mostUrgentCandidate() {
    TreePosition own = TreePosition.of(paths, election);
    int wayCost = uses.wayCost(treeOf(own));
    Candidate chosen = null;
    for (Contact contact : link.contacts()) {
      if (contact.address() == context.address || link.neighbour(contact.address()) != null) {
        continue;
      }
      Candidate candidate =
          candidateFor(contact, TreePosition.of(contact, paths, election), own, wayCost);
      if (candidate != null
          && isReady(candidate)
          && (chosen == null || precedes(candidate, chosen))) {
        chosen = candidate;
      }
    }
    return chosen;
  }

  private static boolean precedes(Candidate one, Candidate other) {
    if (one.need != other.need) {
      return one.need.compareTo(other.need) < 0;
    }
    return seemsDeaf(one) != seemsDeaf(other) ? seemsDeaf(other) : one.cost < other.cost;
  }

  /** However well it is heard, it must not keep a node from trying the others. */
  private static boolean seemsDeaf(Candidate candidate) {
    return !candidate.contact.wasLost()
        && candidate.contact.failedGreetings.attempts() >= UNHEARD_GREETINGS;
  }

  /** Where no gateway can be reached, the root stands in for one. */
  private ShortestPaths treeOf(TreePosition own) {
    return own.isolated() ? election : paths;
  }

  private @Nullable Candidate candidateFor(
      Contact contact, TreePosition its, TreePosition own, int wayCost) {
    ShortestPaths tree = treeOf(own);
    int unit = contact.unitCost();
    boolean recent = contact.advertUs() > worseSinceUs || contact.wasLost();
    if (its.isConnected() && !context.gateway && (own.isolated() || wayCost == LinkUses.NO_WAY)) {
      boolean notBelow =
          best.isConnected() && its.gatewayDistance() < best.gatewayDistance() + unit;
      return notBelow || (recent && !own.isConnected())
          ? new Candidate(Need.WAY, contact, its.gatewayDistance() + contact.cost())
          : null;
    }
    if (its.outvotes(own) && recent) {
      // Poor links come last, whatever lies behind them.
      return new Candidate(Need.MERGE, contact, its.rootDistance() + 2 * contact.cost());
    }
    boolean sameTree = own.isolated() ? its.root() == own.root() : its.isConnected();
    if (!sameTree || !tree.isCorrect() || tree.distance() == 0 || !hasRoomToImprove(contact)) {
      return null;
    }
    int distance = own.isolated() ? its.rootDistance() : its.gatewayDistance();
    int cost = distance + contact.cost();
    if (distance + unit / 2 > tree.distance()) {
      return null;
    }
    if (cost + unit / 2 <= wayCost) {
      return new Candidate(Need.SHORTER, contact, cost);
    }
    return contact.etx() <= SPARE_ETX && uses.nearerNeighbours(tree) < SUCCESSORS_WANTED
        ? new Candidate(Need.SPARE, contact, cost)
        : null;
  }

  /** If it is not, but will be, the review comes again then. */
  private boolean isReady(Candidate candidate) {
    Contact contact = candidate.contact;
    boolean urgent = candidate.need.motive == Motive.NEEDED;
    // Where beacons are rare, a link that has faded would be back long before one says so, and
    // on a weak link that is a node's only hope it takes hours to hear one.
    boolean persists =
        contact.wasLost() || (candidate.need == Need.WAY && link.neighbours().isEmpty());
    int unheard = persists && contact.pace().isSlow() ? LOST_GREETINGS : UNHEARD_GREETINGS;
    boolean worthAnother = urgent && contact.failedGreetings.attempts() < unheard;
    if (!worthAnother && !isHeardSinceFailure(contact)) {
      return false;
    }
    long readyUs = Math.max(retryUs(contact, urgent), link.heldUntilUs(contact, urgent));
    if (candidate.need == Need.MERGE && !TreePosition.of(contact, paths, election).isConnected()) {
      long startUs = context.nowUs() - context.uptimeUs();
      readyUs =
          Math.max(readyUs, startUs + GATEWAY_NEWS_BEACON_MINS * contact.pace().beaconMinUs());
    }
    if (readyUs > context.nowUs()) {
      review.within(readyUs - context.nowUs());
    }
    return readyUs <= context.nowUs();
  }

  private static boolean isHeardSinceFailure(Contact contact) {
    Backoff failures = contact.failedGreetings;
    return failures.attempts() == 0 || contact.advertUs() > failures.lastUs();
  }

  private boolean hasRoomToImprove(Contact contact) {
    return link.neighbours().size()
        < contact.pace().tuning().optionalNeighbours() + MAX_IMPROVEMENTS;
  }

  @Override
  public @Nullable Neighbour leastNeeded() {
    return uses.leastNeeded();
  }

  @Override
  public long fadeToOutlastUs(Neighbour neighbour) {
    return uses.fadeToOutlastUs(neighbour);
  }
}
