package org.ringlet.node.core.neighbours;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Contact;
import org.ringlet.node.core.link.Link;

/**
 * Answers a leaf that asks for a host, with one beacon. The leaf's battery pays for every second,
 * so there is no time to gather offers: the better this node's way is for it, the sooner it
 * answers, and it keeps silent once another has.
 */
final class LeafOffers {
  /** The wait for each transmission between the leaf and a gateway: an offer and a hello. */
  private static final int SLOTS_PER_TRANSMISSION = 3;

  private static final int MAX_TRANSMISSIONS = 12;

  /** Equals may not hear each other, so they are spread over this many slots. */
  private static final int SPREAD_SLOTS = 4;

  /** A boot that asks more often gets ever rarer answers. */
  private static final int FREE_OFFERS = 4;

  private final Context context;
  private final Link link;
  private final Timers.Timer timer;
  private @Nullable Contact asker;
  private boolean severalAskers;
  private long askedUs;

  /** A leaf that asks again has had no use of the first offers, so more are made. */
  private int offersTolerated;

  LeafOffers(Context context, Link link) {
    this.context = context;
    this.link = link;
    this.timer = context.timers.create(this::offer);
  }

  void onAsked(Contact leaf, TreePosition own) {
    Pace pace = leaf.pace();
    if (context.nowUs()
        < leaf.invitations.dueUs(FREE_OFFERS, pace.beaconMinUs(), pace.answerUs())) {
      return;
    }
    leaf.invitations.note(context.nowUs());
    severalAskers = timer.isSet();
    asker = leaf;
    askedUs = context.nowUs();
    offersTolerated = leaf.invitations.attempts() - 1 + Math.min(1, leaf.beaconNumber());
    double transmissions = own.costForLeaf(leaf) / (double) leaf.unitCost() - 1;
    double slots =
        SLOTS_PER_TRANSMISSION * Math.min(MAX_TRANSMISSIONS, transmissions)
            + SPREAD_SLOTS * (1 + offersTolerated) * context.random.nextDouble();
    timer.within((long) (slots * (double) pace.slotUs()));
  }

  /** Another relay has sent a beacon, which the leaf has probably heard too. */
  void onOtherOffer() {
    if (timer.isSet() && !severalAskers && --offersTolerated < 0) {
      timer.cancel();
    }
  }

  void onOverheardHello(int source) {
    if (asker != null && asker.address() == source && !severalAskers) {
      timer.cancel();
    }
  }

  private void offer() {
    if (asker != null) {
      link.invite(asker, askedUs);
    }
  }
}
