package org.ringlet.node.core.link;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Reception;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Backoff;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.crypto.LinkKeys;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.frame.Frame;
import org.ringlet.node.core.frame.OpenFrame;
import org.ringlet.node.core.mac.Channel;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The one use of a retired key: a node that has missed a revocation is recognised by its beacons,
 * and is handed its own wrapped key. It gets no session, and nothing else.
 */
final class Latecomers {
  /** The first byte of the body, after the numbers of a hello's steps. */
  static final int HAND_OVER = 0x80;

  private static final int MAX_BOOTS = 512;
  private static final int MAX_QUEUED_FRAMES = 48;

  /** The header and tag of an addressed open frame at their longest, and those of a part. */
  private static final int OVERHEAD_BYTES = 30 + 3;

  /** Recorded beacons, or a revoked node's forged ones, draw ever fewer answers. */
  private static final int FREE_ANSWERS = 5;

  private static final int MAX_KEPT_MESSAGES = 32;

  private static final class Boot {
    final Backoff answers = new Backoff();
    int serial;
  }

  private record Heard(NetworkKey key, int station) {}

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Part(int addressee, Heard to, byte[] body) {}

  private final Link link;
  private final Context context;
  private final RadioInterface radio;
  private final RecentMap<Long, Boot> boots = new RecentMap<>(MAX_BOOTS);
  private final RecentMap<Integer, Heard> heard = new RecentMap<>(MAX_BOOTS);

  /** Nothing acknowledges a hand-over, so it is repeated for as long as the latecomer beacons. */
  private final RecentMap<Integer, byte[]> kept = new RecentMap<>(MAX_KEPT_MESSAGES);

  private final ArrayDeque<Part> queue = new ArrayDeque<>();

  /** The parts that have come for this node, by their place. */
  private byte @Nullable [][] parts;

  Latecomers(Link link, RadioInterface radio) {
    this.link = link;
    this.context = link.context;
    this.radio = radio;
  }

  /** Takes an open frame under a key that is not accepted. */
  void onFrame(OpenFrame frame, byte[] bytes, Reception reception) {
    NetworkKey key = LinkKeys.find(link.keyring.keys().retired(), frame.keyId());
    Neighbour known = link.table.get(frame.source());
    if (key == null
        || context.leaf
        || (known != null && known.bootId() == frame.bootId())
        || frame.open(key.senderCipher(Frame.VERSION, frame.source(), frame.bootId()), bytes)
            == null) {
      return;
    }
    Boot boot = Objects.requireNonNullElseGet(boots.get(frame.bootId()), Boot::new);
    boots.put(frame.bootId(), boot);
    Pace pace = radio.pace;
    if (frame.serial() > boot.serial
        && context.nowUs()
            >= boot.answers.dueUs(FREE_ANSWERS, 4 * pace.beaconMinUs(), pace.beaconMaxUs() / 2)) {
      boot.serial = frame.serial();
      boot.answers.note(context.nowUs());
      heard.put(frame.source(), new Heard(key, reception.station()));
      byte[] message = kept.get(frame.source());
      if (message == null || boot.answers.attempts() > FREE_ANSWERS) {
        // What is kept may have been changed on its way, so it is fetched afresh.
        link.keyPolicy.onLatecomer(frame.source());
      } else {
        handOver(frame.source(), message);
      }
    }
  }

  void handOver(int address, byte[] message) {
    Heard to = heard.get(address);
    int room = radio.channel.maxFrameBytes - OVERHEAD_BYTES;
    int count = (message.length + room - 1) / room;
    if (to == null || queue.size() + count > MAX_QUEUED_FRAMES) {
      return;
    }
    heard.remove(address);
    kept.put(address, message);
    for (int index = 0; index < count; index++) {
      WireWriter body = new WireWriter().u8(HAND_OVER).u8(index).u8(count);
      body.bytes(message, index * room, Math.min(room, message.length - index * room));
      queue.add(new Part(address, to, body.toBytes()));
    }
    radio.channel.wake();
  }

  void onKeysChanged() {
    kept.expire(message -> true);
  }

  boolean sendIfDue() {
    Part part = queue.peek();
    Channel channel = radio.channel;
    if (part == null
        || !channel.allowsControl(OVERHEAD_BYTES + part.body.length, Priority.LINK)
        || !channel.affords(OVERHEAD_BYTES + part.body.length, Priority.UPKEEP)) {
      return false;
    }
    return channel.transmit(
        link.keyring.sealUnder(part.to.key, part.addressee, part.body),
        part.to.station,
        Purpose.HANDSHAKE,
        true,
        null,
        sent -> {
          if (sent && queue.remove(part) && queue.isEmpty()) {
            radio.beacons.sendOne(); // A frame under the new key makes the latecomer switch to it.
          }
        });
  }

  /** Parts of two hand-overs may mix; they are the same bytes, or the signature fails. */
  void onPart(WireReader in) {
    in.u8();
    int index = in.u8();
    int count = in.u8();
    WireReader.require(index < count && count <= MAX_QUEUED_FRAMES, "not a part");
    byte[][] known = parts != null && parts.length == count ? parts : new byte[count][];
    known[index] = in.rest();
    parts = known;
    if (Arrays.stream(known).allMatch(Objects::nonNull)) {
      parts = null;
      WireWriter whole = new WireWriter();
      Arrays.stream(known).forEach(whole::bytes);
      link.keyPolicy.onHandedOver(whole.toBytes());
    }
  }
}
