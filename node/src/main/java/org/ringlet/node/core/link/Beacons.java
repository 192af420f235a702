package org.ringlet.node.core.link;

import java.util.List;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.mac.Channel;
import org.ringlet.node.core.mac.Trickle;

/** Sends one radio's beacons. */
final class Beacons {
  final Trickle trickle;
  private final Link link;
  private final RadioInterface radio;
  private final Channel channel;
  private boolean due;
  private int number;
  private int lastFrameBytes = RadioProfile.MIN_FRAME_BYTES;
  private long sentUs = Long.MIN_VALUE;

  /** Where the next turn of the list of neighbours starts. */
  private int listFrom = Addresses.NONE;

  /** Whether the beacon that is due is Trickle's, and not just an extra one. */
  private boolean scheduled;

  Beacons(Link link, RadioInterface radio) {
    this.link = link;
    this.radio = radio;
    this.channel = radio.channel;
    this.trickle = new Trickle(link.context, channel, this::onScheduled);
  }

  private void onScheduled() {
    link.recheck();
    if (link.context.leaf) {
      trickle.onSent();
    } else {
      scheduled = true;
      sendOne();
    }
  }

  void sendOne() {
    due = true;
    channel.wake();
  }

  long sentUs() {
    return sentUs;
  }

  boolean sendIfDue() {
    if (!due
        || !channel.allowsControl(lastFrameBytes, Priority.UPKEEP)
        || !channel.affords(lastFrameBytes, Priority.UPKEEP)) {
      return false;
    }
    Advert advert = link.adverts.beacon(radio, number, listFrom);
    byte[] frame = link.keyring.sealOpenly(Addresses.NONE, advert.toBytes());
    lastFrameBytes = frame.length;
    due = false;
    return channel.transmit(
        frame,
        Radio.EVERYONE,
        Purpose.BEACON,
        true,
        null,
        sent -> {
          if (sent) {
            onSent(advert);
          } else {
            due = true;
          }
        });
  }

  private void onSent(Advert advert) {
    number++;
    sentUs = link.context.nowUs();
    List<Advert.Entry> listed = advert.entries();
    // The next turn starts with the last of this one, so that no address falls between.
    if (advert.toHighest()) {
      listFrom = Addresses.NONE;
    } else if (!listed.isEmpty()) {
      listFrom = listed.get(listed.size() - 1).address();
    }
    radio.contacts.recount();
    channel.contention.setHiddenSenders(hiddenSenders(), channel.crowd());
    if (scheduled) {
      scheduled = false;
      trickle.onSent();
    }
    channel.stayQuiet(0);
  }

  /** The most nodes that any neighbour hears and this one does not. */
  private int hiddenSenders() {
    int hidden = 0;
    for (Neighbour neighbour : link.table.relays()) {
      if (neighbour.radio.equals(radio)) {
        int strangers = 0;
        for (Advert.Entry entry : neighbour.adjacent()) {
          strangers += radio.contacts.hears(entry.address()) ? 0 : 1;
        }
        // Its list has this node too, and lacks those with whom it has no session.
        hidden =
            Math.max(hidden, Math.max(strangers - 1, neighbour.contact.crowd() - channel.crowd()));
      }
    }
    return hidden;
  }
}
