package org.ringlet.node.core.neighbours;

import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Backoff;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Contact;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.LinkPolicy;
import org.ringlet.node.core.link.Motive;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.paths.ShortestPaths;

/**
 * Chooses a leaf's one neighbour. The leaf remembers nothing from one start to the next: it asks
 * who would be its host and takes the best offer. It asks again when its host fails or fades, so it
 * may move.
 */
public final class HostPolicy implements LinkPolicy, LinkListener {
  /** Offers come best first, so after one the leaf waits only this long for its equals. */
  private static final int GATHER_SLOTS = 2;

  /** The time in which all but the worst offers come. */
  private static final int OFFER_SLOTS = 32;

  private static final int QUICK_SOLICITATIONS = 4;

  /** An offer is good for this long; by then the leaf may have moved. */
  private static final int FRESH_SLOTS = 8 * OFFER_SLOTS;

  /** A link that needs more transmissions is worth a look round. */
  private static final double POOR_ETX = 3;

  private static final int NO_HOST = Integer.MAX_VALUE;

  private final Context context;
  private final Link link;
  private final ShortestPaths paths;
  private final ShortestPaths election;
  private final Timers.Timer review;
  private final Backoff solicitations = new Backoff();
  private boolean hadHost;
  private boolean leaving;

  public HostPolicy(Context context, Link link, ShortestPaths paths, ShortestPaths election) {
    this.context = context;
    this.link = link;
    this.paths = paths;
    this.election = election;
    this.review = context.timers.create(this::review);
    link.setPolicy(this);
    link.listen(this);
    review.after(0);
  }

  /** Tells the host that this leaf goes, and seeks no other. */
  public void leave() {
    leaving = true;
    List.copyOf(link.neighbours()).forEach(link::close);
  }

  @Override
  public void onBeacon(Contact contact) {
    if (!contact.isLeaf()) {
      review.within(GATHER_SLOTS * contact.pace().slotUs());
    }
  }

  @Override
  public void onGreetingFailed() {
    review.within(0);
  }

  @Override
  public void onAdvert(Neighbour neighbour) {
    review.within(0);
  }

  @Override
  public void onChanged(Neighbour neighbour) {
    review.within(0);
  }

  @Override
  public void onDown(Neighbour neighbour) {
    review.within(0);
  }

  private void review() {
    if (leaving || link.isSeeking() || link.neighbours().stream().anyMatch(this::isComing)) {
      return;
    }
    Neighbour host = keepBest();
    if (hadHost && host == null) {
      solicitations.reset();
    }
    hadHost = host != null;
    Contact offer = bestOffer();
    int cost = host == null ? NO_HOST : costOf(host.contact());
    if (offer != null && (costOf(offer) + offer.unitCost() <= cost || replaces(offer, host))) {
      link.greet(offer, Motive.NEEDED, 0);
    } else if (host == null) {
      solicit(QUICK_SOLICITATIONS, context.pace.answerUs());
    } else if (host.contact().etx() > POOR_ETX || !positionOf(host.contact()).isConnected()) {
      solicit(1, context.pace.beaconMaxUs());
    }
  }

  private boolean isComing(Neighbour neighbour) {
    return !neighbour.isEstablished() && !neighbour.isSuspect();
  }

  /** Closes all sessions but the best that works. While none works, each may yet come back. */
  private @Nullable Neighbour keepBest() {
    Neighbour best =
        link.neighbours().stream()
            .filter(each -> !each.isSuspect())
            .min(Comparator.comparingInt(each -> costOf(each.contact())))
            .orElse(null);
    for (Neighbour other : List.copyOf(link.neighbours())) {
      if (best != null && !other.equals(best)) {
        link.close(other);
      }
    }
    return best;
  }

  private @Nullable Contact bestOffer() {
    return link.contacts().stream()
        .filter(this::isOnOffer)
        .min(Comparator.comparingInt(this::costOf))
        .orElse(null);
  }

  private boolean isOnOffer(Contact contact) {
    Neighbour known = link.neighbour(contact.address());
    Backoff failures = contact.failedGreetings;
    Pace pace = contact.pace();
    return contact.address() != context.address
        && (known == null || contact.improvesOn(known))
        && context.nowUs() - contact.advertUs() < FRESH_SLOTS * pace.slotUs()
        && (failures.attempts() == 0 || contact.advertUs() > failures.lastUs())
        && context.nowUs() >= failures.dueUs(2, OFFER_SLOTS * pace.slotUs(), pace.answerUs());
  }

  /** The host has restarted, or is heard on a faster radio. */
  private static boolean replaces(Contact offer, @Nullable Neighbour host) {
    return host != null && offer.address() == host.address();
  }

  private int costOf(Contact contact) {
    return positionOf(contact).costForLeaf(contact);
  }

  private TreePosition positionOf(Contact contact) {
    return TreePosition.of(contact, paths, election);
  }

  private void solicit(int quickOnes, long longestUs) {
    long gapUs = Math.max(OFFER_SLOTS * context.pace.slotUs(), context.pace.beaconMinUs());
    long dueUs =
        solicitations.attempts() == 0
            ? context.nowUs()
            : solicitations.lastUs()
                + Pace.backOff(gapUs, solicitations.attempts() - quickOnes, longestUs);
    if (dueUs <= context.nowUs()) {
      solicitations.note(context.nowUs());
      link.solicit();
      dueUs = context.nowUs() + gapUs;
    }
    // Leaves that wake together and collide must not do so again.
    review.within(dueUs - context.nowUs() + context.random.nextLong(gapUs / 4));
  }
}
