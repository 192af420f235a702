package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** Composes this node's beacons and states, and takes in its neighbours'. */
final class Adverts {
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
  Advert beacon(RadioInterface radio, int number, int from) {
    if (context.leaf) {
      return new Advert(number & 0xff, 0, true, true, false, false, Map.of(), List.of());
    }
    Map<Integer, byte[]> sections = sections(true);
    // A list advances only by two entries or more.
    if (roomBeside(sections, radio) < (number % 2 == 0 ? 2 * Advert.ENTRY_BYTES : 0)) {
      sections = sections(false);
    }
    int room =
        Math.min(roomBeside(sections, radio) / Advert.ENTRY_BYTES, radio.tuning.listedNeighbours());
    List<Advert.Entry> entries = new ArrayList<>();
    boolean toHighest = true;
    for (Neighbour neighbour : link.table.relays()) {
      if (!Addresses.isLower(neighbour.address(), from)) {
        toHighest = entries.size() < room;
        if (toHighest) {
          entries.add(
              new Advert.Entry(
                  neighbour.address(), neighbour.cost(), heard(neighbour), mark(neighbour)));
        }
      }
    }
    return new Advert(
        number & 0xff,
        Math.min(0xff, radio.channel.crowd()),
        !radio.takesOptionalNeighbours(),
        false,
        from == Addresses.NONE,
        toHighest,
        sections,
        entries);
  }

  private int roomBeside(Map<Integer, byte[]> sections, RadioInterface radio) {
    int room = radio.channel.maxFrameBytes - link.keyring.beaconOverheadBytes() - Advert.HEAD_BYTES;
    for (byte[] section : sections.values()) {
      room -= 1 + section.length;
    }
    return room;
  }

  private Map<Integer, byte[]> sections(boolean all) {
    Map<Integer, byte[]> sections = new TreeMap<>();
    for (Advertiser advertiser : advertisers) {
      if (!context.leaf && (all || advertiser.isEssential())) {
        WireWriter out = new WireWriter();
        advertiser.writeSection(out);
        if (out.size() > 0) {
          sections.put(advertiser.section(), out.toBytes());
        }
      }
    }
    return sections;
  }

  private static int heard(Neighbour neighbour) {
    return (int) Math.round(255 * neighbour.estimate().inbound());
  }

  private int mark(Neighbour neighbour) {
    int mark = 0;
    for (Advertiser advertiser : advertisers) {
      mark |= advertiser.markFor(neighbour);
    }
    return mark;
  }

  private State stateFor(Neighbour to) {
    return new State(
        link.keyring.nextSerial(), to.advertSerial, heard(to), mark(to), sections(true));
  }

  /** The answer to a poll for its acknowledgement. If that has no room, a message takes it. */
  @Nullable State answerPoll(Neighbour to) {
    State state = stateFor(to);
    if (Ack.FRAME_BYTES + state.write(new WireWriter()).size() <= Ack.POLL_FRAME_BYTES) {
      return state;
    }
    sendState(to, false);
    return null;
  }

  /** Sends this node's variables to one neighbour, reliably, and perhaps asks for its own. */
  void sendState(Neighbour to, boolean poll) {
    if (to.queuedState != null) {
      to.queuedState.poll |= poll;
    } else if (to.up) {
      to.queuedState = new StateMessage(to, poll);
      link.send(to, to.queuedState);
    }
  }

  /**
   * Takes a state.
   *
   * @param madeAfterUs a time before which it cannot have been made. Anything taken before then is
   *     older whatever its serial says, so one false serial does not silence a neighbour for good.
   */
  void onState(Neighbour from, State state, long madeAfterUs) {
    from.echoedSerial = state.echo() <= link.keyring.serial() ? state.echo() : 0;
    boolean first = !from.introduced;
    if (first || state.serial() > from.advertSerial || from.advertUs < madeAfterUs) {
      from.introduced = true;
      from.contact.serial = Math.min(from.contact.serial, state.serial());
      from.estimate().onEcho(state.heard());
      if (first) {
        from.adoptEstimate(context.nowUs());
        link.tell(from, LinkListener::onChanged);
        // Now that its boot is proven, its last list is worth having; the next may be an hour off.
        Advert beacon = from.contact.beacon;
        if (beacon != null) {
          link.tell(from, (listener, about) -> listener.onAdjacent(about, beacon));
        }
      }
      from.contact.learn(state.sections(), context.nowUs());
      take(from, state.serial(), state.sections(), state.mark());
    } else {
      // A beacon has overtaken it, but the echo is news.
      link.tell(from, LinkListener::onAdvert);
    }
  }

  /**
   * Saves a leaf the first poll. Its host's offer may be a recording, but only from the boot that
   * has just answered; and no loop can come of stale variables at a leaf.
   */
  void introduceBy(Neighbour host, Advert offer) {
    host.introduced = true;
    link.tell(host, LinkListener::onChanged);
    take(host, host.contact.serial, offer.sections(), Advertiser.NO_MARK);
  }

  /** Takes a beacon of the boot that holds the session. */
  void onBeacon(Neighbour from, int serial, Advert advert) {
    if (!from.introduced || from.isLeaf()) {
      return;
    }
    if (serial <= from.advertSerial) {
      onStaleBeacon(from);
    } else if (!context.leaf && advert.excludes(context.address)) {
      link.end(from);
    } else {
      followUpLosses(from, advert);
      from.learnAdjacent(advert);
      link.tell(from, (listener, about) -> listener.onAdjacent(about, advert));
      Advert.Entry mine = advert.entryFor(context.address);
      if (mine != null) {
        from.estimate().onEcho(mine.heard());
      }
      take(from, serial, advert.sections(), mine == null ? Advertiser.NO_MARK : mine.mark());
    }
  }

  /** If nothing newer has come for so long, it is the serial held here that is wrong. */
  void onStaleBeacon(Neighbour from) {
    if (context.nowUs() - from.advertUs > 2 * from.radio.pace.beaconMaxUs()) {
      link.poll(from);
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
          && !common.radio.pace.isSlow()
          && context.nowUs() - common.overheardUs > common.radio.pace.answerUs()
          && advert.excludes(known.address())) {
        link.poll(common);
      }
    }
  }

  private void take(Neighbour from, int serial, Map<Integer, byte[]> sections, int mark) {
    from.advertSerial = serial;
    from.advertUs = context.nowUs();
    if (from.isLeaf()) {
      return;
    }
    for (Advertiser advertiser : advertisers) {
      byte[] section = sections.get(advertiser.section());
      if (section == null) {
        advertiser.onSectionMissing(from);
      } else {
        advertiser.readSection(from, new WireReader(section), mark);
      }
    }
    link.tell(from, LinkListener::onAdvert);
  }

  /** It is composed when its turn comes, so one in the queue serves every later wish for one. */
  final class StateMessage extends Outgoing {
    private final Neighbour to;
    private boolean poll;

    StateMessage(Neighbour to, boolean poll) {
      super(Priority.LINK, Purpose.POLL, context.address, Timers.NEVER, null);
      this.to = to;
      this.poll = poll;
    }

    @Override
    protected WireWriter encode() {
      return stateFor(to).write(Kind.STATE.begin(0));
    }

    @Override
    boolean isPoll() {
      return poll;
    }

    @Override
    void onStarted() {
      to.queuedState = equals(to.queuedState) ? null : to.queuedState;
    }

    @Override
    protected void onReturned(boolean mayHaveArrived) {
      onStarted();
    }

    @Override
    protected void onDropped(Outcome cause) {
      onStarted();
    }
  }
}
