package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The link layer as the protocols see it: a table of neighbours, a reliable ordered channel to each
 * for as long as its session lasts, and a place in the beacon.
 */
public final class Link {
  /** Takes a message. It reads all of it before it acts, since reading may find it malformed. */
  @FunctionalInterface
  public interface Handler {
    void onMessage(Neighbour from, int flags, WireReader body, @Nullable Object tag);
  }

  static final Kind[] KINDS = Kind.values();

  final Context context;
  final Keyring keyring;
  final NeighbourTable table = new NeighbourTable();
  final Adverts adverts;
  final Greeter greeter;

  private final List<Channel> channels = new ArrayList<>();
  private final List<LinkListener> listeners = new ArrayList<>();
  private final Map<Kind, Handler> handlers = new EnumMap<>(Kind.class);
  private final Runnable onAddressTaken;
  private final Timers.Timer silenceCheck;

  /** {@code onAddressTaken} is run when this node must give up its address to a twin. */
  public Link(Context context, List<NetworkKey> keys, Runnable onAddressTaken) {
    this.context = context;
    this.keyring = new Keyring(context, keys);
    this.onAddressTaken = onAddressTaken;
    this.silenceCheck = context.timers.create(this::pollSilent);
    this.adverts = new Adverts(this);
    this.greeter = new Greeter(this);
    handle(Kind.STATE, (from, flags, body, tag) -> adverts.onState(from, flags, body));
    handle(Kind.DUPLICATE, (from, flags, body, tag) -> onOwnAddressTaken());
  }

  /** Radios are numbered in the order they are added. */
  public void addRadio(RadioProfile profile, Governor governor, Transmitter transmitter) {
    channels.add(new Channel(this, channels.size(), profile, governor, transmitter));
  }

  public void listen(LinkListener listener) {
    listeners.add(listener);
  }

  public void advertise(Advertiser advertiser) {
    adverts.add(advertiser);
  }

  public void handle(Kind kind, Handler handler) {
    handlers.put(kind, handler);
  }

  /** A live view, in order of address. */
  public List<Neighbour> neighbours() {
    return table.all();
  }

  public @Nullable Neighbour neighbour(int address) {
    return table.get(address);
  }

  /** Who has, or last had, a label; {@link Addresses#NONE} if nobody. */
  public int ownerOfLabel(int label) {
    return table.ownerOf(label);
  }

  /** Queues a message for a neighbour that is up. */
  public void send(Neighbour to, Outgoing message) {
    to.channel.send(to, message);
  }

  /**
   * Queues a message that only the end of the session can lose, for protocols that need the papers'
   * reliable channel. Those of one priority arrive in order. If the queue overflows, the session
   * ends.
   */
  public void sendWhileUp(Neighbour to, Priority priority, WireWriter message) {
    if (!to.up) {
      return;
    }
    send(
        to,
        new Outgoing(priority, context.address, Timers.NEVER, null) {
          @Override
          protected WireWriter encode() {
            return message;
          }

          @Override
          protected void onReturned(boolean mayHaveArrived) {}

          @Override
          protected void onDropped(Outcome cause) {
            context.timers.create(() -> end(to)).after(0);
          }
        });
  }

  /** Hands back those of a neighbour's waiting messages that pass the test. */
  public void recall(Neighbour from, Predicate<Outgoing> test) {
    from.channel.recall(from, test);
  }

  /** An advertised variable has changed, and neighbours act on it. */
  public void announce() {
    channels.forEach(channel -> channel.trickle.reset(1));
  }

  /** Something has changed that can wait for more news, such as the list of neighbours. */
  public void announceSoon() {
    channels.forEach(channel -> channel.trickle.reset(channel.pace.isSlow() ? 16 : 2));
  }

  /** Exchanges variables with one neighbour now. If it stays silent, its session ends. */
  public void poll(Neighbour neighbour) {
    adverts.sendState(neighbour, true);
  }

  /** Names the present, for {@link Neighbour#hasHeard}. */
  public int moment() {
    return keyring.serial();
  }

  /** Sends this node's variables to one neighbour now. */
  public void update(Neighbour neighbour) {
    adverts.sendState(neighbour, false);
  }

  public void dropAll() {
    channels.forEach(channel -> channel.drop(message -> true, Outcome.NODE_DOWN));
  }

  public void onTransmitted(int radio, boolean sent) {
    channels.get(radio).onTransmitted(sent);
  }

  public void onFrame(int radio, byte[] bytes, Reception reception, @Nullable Object tag) {
    context.count(Counter.FRAMES_RECEIVED);
    try {
      if (Frame.versionOf(bytes) != Frame.VERSION) {
        context.count(Counter.REFUSED_VERSION);
        return;
      }
      Frame frame = Frame.parse(bytes);
      Neighbour sender = table.get(frame.source());
      if (sender != null) {
        sender.overheardUs = context.nowUs();
      }
      if (frame.type().isInSession()) {
        onSessionFrame(channels.get(radio), frame, bytes, reception, tag);
      } else {
        greeter.onOpenFrame(channels.get(radio), frame, bytes, reception);
      }
    } catch (MalformedException e) {
      context.count(Counter.REFUSED_MALFORMED);
    }
  }

  private void onSessionFrame(
      Channel channel, Frame frame, byte[] bytes, Reception reception, @Nullable Object tag) {
    Neighbour from = table.get(frame.source());
    WireReader body =
        from == null || from.channel != channel ? null : from.session.open(frame, bytes);
    if (body == null) {
      body = greeter.onSessionFrame(frame, bytes);
      from = table.get(frame.source());
    }
    if (from == null || body == null) {
      refuse(channel, frame, from);
      return;
    }
    onHeard(from, reception);
    if (frame.type() == Frame.Type.ACK) {
      onAck(from, Ack.read(body));
    } else {
      onData(from, frame, body, tag);
    }
    if (from.session.isWornOut()) {
      end(from);
    }
  }

  private void refuse(Channel channel, Frame frame, @Nullable Neighbour from) {
    if (frame.type() == Frame.Type.DATA) {
      channel.onOverheardData();
    }
    if (from == null) {
      context.count(Counter.REFUSED_NO_SESSION);
    } else if (frame.target() == from.session.peerLabel) {
      context.count(
          from.session.isReplay(frame) ? Counter.REFUSED_REPLAY : Counter.REFUSED_BAD_TAG);
    } else {
      context.count(Counter.REFUSED_NOT_ADDRESSED);
    }
  }

  private void onAck(Neighbour from, Ack ack) {
    if (from.suspect) {
      from.suspect = false;
      tell(listener -> listener.onChanged(from));
    }
    if (from.arq.onAck(ack)) {
      from.channel.onAnswered();
      reviseCost(from);
    }
  }

  private void onData(Neighbour from, Frame frame, WireReader body, @Nullable Object tag) {
    int head = body.u8();
    from.channel.sendAck(from, frame.counter(), tag);
    if (from.reassembly.isRepeat(head)) {
      context.count(Counter.DUPLICATES_SUPPRESSED);
      return;
    }
    WireReader message = from.reassembly.add(head, body);
    if (message != null) {
      int first = message.u8();
      Handler handler = handlers.get(WireReader.choice(KINDS, first & 0xf));
      if (handler == null) {
        throw new MalformedException("no such protocol here");
      }
      handler.onMessage(from, first >>> 4, message, tag);
    }
  }

  void onHeard(Neighbour from, Reception reception) {
    boolean rateChanged = reception.rateBps() != from.reception.rateBps();
    from.heardUs = context.nowUs();
    from.reception = reception;
    if (rateChanged) {
      tell(listener -> listener.onChanged(from));
    }
  }

  void reviseCost(Neighbour neighbour) {
    if (!neighbour.up) {
      return;
    }
    if (greeter.isUseless(neighbour)) {
      end(neighbour);
    } else if (neighbour.reviseCost(context.nowUs())) {
      tell(listener -> listener.onChanged(neighbour));
    }
  }

  void open(Neighbour neighbour) {
    context.count(Counter.SESSIONS_OPENED);
    table.add(neighbour);
    context.tap.onSessionChanged(neighbour.address());
    tell(listener -> listener.onUp(neighbour));
    update(neighbour);
    announceSoon();
    silenceCheck.within(neighbour.channel.pace.beaconMaxUs());
  }

  void suspect(Neighbour neighbour) {
    if (!neighbour.suspect) {
      neighbour.suspect = true;
      // Whatever else goes round, this keeps trying until there is a verdict.
      poll(neighbour);
      tell(listener -> listener.onChanged(neighbour));
    }
    recall(neighbour, Outgoing::hasOtherWay);
  }

  /** Ends a session. The other end learns of it from the next beacon, or by silence. */
  public void end(Neighbour neighbour) {
    if (!neighbour.up) {
      return;
    }
    neighbour.up = false;
    table.remove(neighbour);
    context.count(Counter.SESSIONS_ENDED);
    context.tap.onSessionChanged(neighbour.address());
    tell(listener -> listener.onDown(neighbour));
    recall(neighbour, message -> true);
    announceSoon();
  }

  /** A neighbour that has let two beacons go by is asked directly. */
  private void pollSilent() {
    for (Neighbour neighbour : table.all()) {
      Pace pace = neighbour.channel.pace;
      // A poll over a lossy link is dear, and its silences are long anyway.
      boolean lossy = pace.isSlow() && neighbour.estimate.inbound() < 0.85;
      long patienceUs = (lossy ? 5 : 2) * pace.beaconMaxUs();
      long leftUs = neighbour.heardUs + patienceUs - context.nowUs();
      if (leftUs <= 0 || !neighbour.introduced) {
        poll(neighbour);
      }
      silenceCheck.within(leftUs <= 0 ? patienceUs / 2 : Math.max(leftUs, patienceUs / 16));
    }
  }

  void onOwnAddressTaken() {
    onAddressTaken.run();
  }

  void tell(Consumer<LinkListener> event) {
    listeners.forEach(event);
  }
}
