package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** Composes this node's adverts and takes in its neighbours'. */
final class Adverts {
  private static final int POLL = 1;

  private final Link link;
  private final Context context;
  private final List<Advertiser> advertisers = new ArrayList<>();

  Adverts(Link link) {
    this.link = link;
    this.context = link.context;
  }

  void add(Advertiser advertiser) {
    advertisers.add(advertiser);
  }

  /** A beacon with as many neighbours as fit, starting at an address. */
  Advert beacon(Channel channel, int number, int from) {
    Map<Integer, byte[]> sections = sections(true);
    if (number % 2 == 0 && roomBeside(sections, channel) < 2 * Advert.ENTRY_BYTES) {
      sections = sections(false); // A list advances only by two entries or more.
    }
    int room = roomBeside(sections, channel);
    if (room < 0) {
      sections = sections(false);
      room = roomBeside(sections, channel);
    }
    List<Advert.Entry> entries = new ArrayList<>();
    boolean toHighest = true;
    for (Neighbour neighbour : link.table.all()) {
      if (!Addresses.isLower(neighbour.address(), from)) {
        toHighest = (entries.size() + 1) * Advert.ENTRY_BYTES <= room;
        if (toHighest) {
          entries.add(entryFor(neighbour));
        }
      }
    }
    boolean full = link.greeter.isFull(channel);
    return new Advert(number & 0xff, full, from == Addresses.NONE, toHighest, sections, entries);
  }

  private static int roomBeside(Map<Integer, byte[]> sections, Channel channel) {
    int room = channel.maxFrameBytes - Frame.Type.BEACON.overheadBytes() - 2;
    for (byte[] section : sections.values()) {
      room -= 1 + section.length;
    }
    return room;
  }

  private Map<Integer, byte[]> sections(boolean all) {
    Map<Integer, byte[]> sections = new TreeMap<>();
    for (Advertiser advertiser : advertisers) {
      if (all || advertiser.isEssential()) {
        WireWriter out = new WireWriter();
        advertiser.writeSection(out);
        sections.put(advertiser.section(), out.toBytes());
      }
    }
    return sections;
  }

  private Advert.Entry entryFor(Neighbour neighbour) {
    int mark = 0;
    for (Advertiser advertiser : advertisers) {
      mark |= advertiser.markFor(neighbour);
    }
    int heard = (int) Math.round(255 * neighbour.estimate.inbound());
    return new Advert.Entry(neighbour.address(), neighbour.cost(), heard, mark);
  }

  /** Sends this node's variables to one neighbour, reliably, and perhaps asks for its own. */
  void sendState(Neighbour to, boolean poll) {
    to.pollWanted |= poll;
    if (to.stateQueued || !to.up) {
      return;
    }
    to.stateQueued = true;
    link.send(
        to,
        new Outgoing(Priority.LINK, context.address, Timers.NEVER, null) {
          @Override
          protected WireWriter encode() {
            WireWriter out = Kind.STATE.begin(to.pollWanted ? POLL : 0);
            to.stateQueued = false;
            to.pollWanted = false;
            return new Advert(0, false, false, false, sections(true), List.of(entryFor(to)))
                .write(out.i32(link.keyring.nextSerial()).i32(to.advertSerial));
          }

          @Override
          protected void onReturned(boolean mayHaveArrived) {}

          @Override
          protected void onDropped(Outcome cause) {
            to.stateQueued = false;
          }
        });
  }

  void onState(Neighbour from, int flags, WireReader in) {
    int serial = in.i32();
    int echoed = in.i32();
    Advert advert = Advert.read(in);
    from.echoedSerial = echoed;
    if (!from.introduced || isNewer(serial, from)) {
      from.introduced = true;
      take(from, serial, advert);
    } else {
      link.tell(
          listener -> listener.onAdvert(from)); // A beacon has overtaken it; the echo is news.
    }
    if ((flags & POLL) != 0) {
      sendState(from, false);
      link.tell(listener -> listener.onPolled(from));
    }
  }

  /** Takes a beacon of the boot that holds the session. */
  void onBeacon(Neighbour from, int serial, Advert advert) {
    if (!from.introduced || !isNewer(serial, from)) {
      return;
    }
    if (advert.covers(context.address) && Advert.find(advert.entries(), context.address) == null) {
      link.end(from);
    } else {
      take(from, serial, advert);
    }
  }

  /** A neighbour that another has lost may be dead, which an idle link would take long to show. */
  private void followUpLosses(Neighbour from, Advert advert) {
    if (advert.entries().equals(from.adjacent())) {
      return;
    }
    for (Advert.Entry known : from.adjacent()) {
      Neighbour common = link.table.get(known.address());
      if (common != null
          && !common.channel.pace.isSlow()
          && context.nowUs() - common.overheardUs > common.channel.pace.answerUs()
          && advert.covers(known.address())
          && Advert.find(advert.entries(), known.address()) == null) {
        link.poll(common);
      }
    }
  }

  private static boolean isNewer(int serial, Neighbour from) {
    return Integer.compareUnsigned(serial, from.advertSerial) > 0;
  }

  private void take(Neighbour from, int serial, Advert advert) {
    from.advertSerial = serial;
    followUpLosses(from, advert);
    from.learnAdjacent(advert);
    Advert.Entry mine = Advert.find(advert.entries(), context.address);
    if (mine != null) {
      from.estimate.onEcho(mine.heard());
    }
    for (Advertiser advertiser : advertisers) {
      byte[] section = advert.sections().get(advertiser.section());
      if (section != null) {
        advertiser.readSection(
            from, new WireReader(section), mine == null ? Advertiser.NO_MARK : mine.mark());
      }
    }
    link.tell(listener -> listener.onAdvert(from));
  }
}
