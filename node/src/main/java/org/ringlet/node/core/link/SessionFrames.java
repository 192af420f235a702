package org.ringlet.node.core.link;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Reception;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Tap;
import org.ringlet.node.core.frame.SessionFrame;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;

/** Takes the frames of sessions: finds whose they are, acknowledges, and hands on the messages. */
final class SessionFrames {
  private final Link link;
  private final Context context;
  private final Map<Kind, Link.Handler> handlers = new EnumMap<>(Kind.class);

  SessionFrames(Link link) {
    this.link = link;
    this.context = link.context;
  }

  void handle(Kind kind, Link.Handler handler) {
    handlers.put(kind, handler);
  }

  Link.Handler handlerOf(Kind kind) {
    return Objects.requireNonNull(handlers.get(kind));
  }

  void onFrame(RadioInterface radio, byte[] bytes, Reception reception, @Nullable Object tag) {
    SessionFrame frame = SessionFrame.parse(bytes);
    radio.contacts.onOverheard(frame, reception);
    if (frame.has(SessionFrame.CONTROL)) {
      radio.channel.onControlHeard(bytes.length);
    }
    Neighbour sender = null;
    List<Neighbour> candidates = link.table.withShortAddress(frame.source());
    for (int i = 0; i < candidates.size(); i++) {
      sender = candidates.get(i);
      sender.overheardUs = context.nowUs();
      WireReader body = sender.radio.equals(radio) ? sender.session.open(frame, bytes) : null;
      if (body != null) {
        take(sender, frame, body, reception, tag);
        return;
      }
    }
    if (frame.type() != SessionFrame.Type.DATA
        || !link.handshakes.onSessionFrame(
            radio, frame, bytes, (from, body) -> take(from, frame, body, reception, tag))) {
      refuse(radio, frame, bytes, sender);
    }
  }

  private void refuse(
      RadioInterface radio, SessionFrame frame, byte[] bytes, @Nullable Neighbour sender) {
    if (frame.type() == SessionFrame.Type.DATA) {
      // Its acknowledgement may come from out of earshot.
      int ackBytes = frame.has(SessionFrame.POLL) ? Ack.POLL_FRAME_BYTES : Ack.FRAME_BYTES;
      radio.channel.stayQuiet(radio.channel.answerWaitUs(ackBytes));
    } else if (frame.type() == SessionFrame.Type.ACK && frame.has(SessionFrame.CLEAR_TO_SEND)) {
      radio.channel.onReserved();
    }
    if (sender == null) {
      context.count(Counter.REFUSED_NO_SESSION);
    } else if (frame.type() == SessionFrame.Type.ACK || frame.label() != sender.peerLabel()) {
      context.count(Counter.REFUSED_NOT_ADDRESSED);
    } else {
      context.count(
          sender.session.isReplay(frame, bytes) ? Counter.REFUSED_REPLAY : Counter.REFUSED_BAD_TAG);
    }
  }

  private void take(
      Neighbour from,
      SessionFrame frame,
      WireReader body,
      Reception reception,
      @Nullable Object tag) {
    link.onHeard(from, reception);
    link.onKeyHeard(from.session.peerKey());
    switch (frame.type()) {
      case DATA -> onData(from, frame, body, tag);
      case ACK -> onAck(from, Ack.read(body), frame.has(SessionFrame.CLEAR_TO_SEND));
      case CLOSE -> {
        from.contact.failedGreetings.note(context.nowUs());
        if (from.isLeaf()) {
          link.handshakes.forgive(from);
        }
        link.end(from);
      }
    }
  }

  private void onAck(Neighbour from, Ack ack, boolean clearToSend) {
    State state = ack.state();
    long firstTryUs = from.arq.firstTryUs();
    boolean wasSuspect = from.suspect;
    from.suspect = false;
    int counter = from.session.acknowledged();
    if (clearToSend) {
      from.arq.onCleared(counter);
    }
    boolean awaited = !clearToSend && from.arq.onAck(counter, ack.pause());
    if (awaited) {
      from.radio.channel.onAnswered();
    }
    if (wasSuspect && from.up) {
      link.tell(from, LinkListener::onChanged);
      from.radio.channel.wake();
    }
    if (state != null && from.up) {
      link.adverts.onState(from, state, awaited ? firstTryUs : Long.MIN_VALUE);
    }
    if (awaited) {
      link.onTried(from, true);
    }
    link.reviseCost(from);
  }

  private void onData(Neighbour from, SessionFrame frame, WireReader body, @Nullable Object tag) {
    boolean request = body.remaining() == 0;
    from.radio.acks.owe(from, new Acks.Due(from.session.received(), frame.flags(), request, tag));
    if (request) {
      return;
    }
    int head = body.u8();
    if (from.reassembly.isRepeat(head)) {
      context.count(Counter.DUPLICATES_SUPPRESSED);
      return;
    }
    List<WireReader> messages = from.reassembly.add(head, body);
    for (int i = 0; i < messages.size() && from.up; i++) {
      try {
        onMessage(from, messages.get(i), tag instanceof Tap.Several all ? all.tags().get(i) : tag);
      } catch (MalformedException e) {
        // The others in the frame are still taken, which lets a later release add kinds.
        context.count(Counter.REFUSED_MALFORMED);
      }
    }
    if (frame.has(SessionFrame.POLL) && from.up) {
      link.tell(from, LinkListener::onPolled);
    }
  }

  private void onMessage(Neighbour from, WireReader message, @Nullable Object tag) {
    int first = message.u8();
    Kind kind = Kind.of(first);
    Link.Handler handler = handlers.get(kind);
    if (handler == null || (kind.isOfTree() && (from.isLeaf() || context.leaf))) {
      throw new MalformedException("no such protocol here");
    }
    handler.onMessage(
        from, first >>> 4, kind.hasHeader() ? from.headers.expand(message) : message, tag);
  }
}
