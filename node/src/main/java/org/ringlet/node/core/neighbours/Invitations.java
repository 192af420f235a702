package org.ringlet.node.core.neighbours;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Contact;
import org.ringlet.node.core.link.Link;

/**
 * Answers the beacon of a stranger that would be better off with this node as its neighbour: with
 * one extra beacon, so that the stranger can choose among all who answer. As in Trickle, it is left
 * out if enough others have made as good an offer meanwhile.
 */
final class Invitations {
  private static final int ENOUGH_OFFERS = 3;

  /** The wait before answering is up to so many beacon minimums, and more in a crowd. */
  private static final int WAIT_BEACON_MINS = 4;

  private static final int SLOTS_PER_ANSWER = 6;

  private final Context context;
  private final Link link;
  private final Timers.Timer timer;
  private @Nullable Contact invited;
  private long heardUs;
  private int otherOffers;

  Invitations(Context context, Link link) {
    this.context = context;
    this.link = link;
    this.timer = context.timers.create(this::invite);
  }

  boolean isPending() {
    return invited != null;
  }

  void onBeacon(Contact contact, TreePosition its, TreePosition own, boolean stranger) {
    if (invited != null) {
      otherOffers += isAsGood(its, own) ? 1 : 0;
      return;
    }
    Pace pace = contact.pace();
    if (stranger
        && !contact.isBeingGreeted()
        && isWorseOff(its, own, contact)
        && context.nowUs()
            >= contact.invitations.dueUs(2, pace.beaconGraceUs(), 16 * pace.beaconMaxUs())) {
      invited = contact;
      heardUs = context.nowUs();
      otherOffers = 0;
      long windowUs =
          WAIT_BEACON_MINS * pace.beaconMinUs()
              + pace.slotUs() * SLOTS_PER_ANSWER * contact.radioCrowd();
      timer.after(context.random.nextLong(windowUs));
    }
  }

  private boolean isWorseOff(TreePosition its, TreePosition own, Contact contact) {
    if (own.isConnected() && its.isConnected()) {
      int offer = own.gatewayDistance() + contact.cost();
      return offer + 2 * contact.unitCost() <= its.gatewayDistance();
    }
    // At a common start every beacon outvotes half of all others, and nobody is a newcomer.
    boolean settled = context.uptimeUs() > contact.pace().lifetimeUs();
    return own.isConnected() ? its.isolated() : settled && own.outvotes(its);
  }

  private static boolean isAsGood(TreePosition its, TreePosition own) {
    return own.isConnected()
        ? its.isConnected() && its.gatewayDistance() <= own.gatewayDistance()
        : its.root() == own.root();
  }

  private void invite() {
    Contact contact = invited;
    invited = null;
    if (contact != null
        && otherOffers < ENOUGH_OFFERS
        && link.neighbour(contact.address()) == null) {
      contact.invitations.note(context.nowUs());
      link.invite(contact, heardUs);
    }
  }
}
