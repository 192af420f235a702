package org.ringlet.node.core.trust;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.core.base.Backoff;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.crypto.Curves;
import org.ringlet.node.core.crypto.Derive;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Signs datagrams for groups, and checks them at each member.
 *
 * <p>A group has no handshake, so a stored counter stands against replays. A sender that has lost
 * its storage counts from the start again; members then tell it how far it had come.
 */
final class GroupSignatures {
  private static final String PURPOSE = "ringlet group 1";
  private static final long HAS_CERTIFICATE = Long.MIN_VALUE;
  private static final int MAX_SENDERS = 256;

  /** So many counters are reserved with one write. */
  private static final int RESERVED = 1024;

  /** A member that lies about the counter would need millions of lies to use it up. */
  private static final long LARGEST_LEAP = 1L << 40;

  private static final class Sender {
    final ReplayWindow taken;
    final Backoff reminders = new Backoff();

    Sender(long highest) {
      taken = new ReplayWindow(highest);
    }
  }

  private final Trust trust;
  private final Context context;
  private final Peers peers;
  private final RecentMap<Integer, Sender> senders = new RecentMap<>(MAX_SENDERS);
  private long counter;

  GroupSignatures(Trust trust) {
    this.trust = trust;
    this.context = trust.context;
    this.peers = trust.peers();
    this.counter = peers.groupCounterOf(context.address);
  }

  byte[] sign(String group, int port, byte[] payload) {
    if (++counter > peers.groupCounterOf(context.address)) {
      peers.setGroupCounter(context.address, counter + RESERVED);
    }
    WireWriter out = Step.SIGNED.begin().u8(port);
    if (peers.isWellKnown(context.address)) {
      out.i64(counter);
    } else {
      trust.ownCertificate().write(out.i64(counter | HAS_CERTIFICATE));
    }
    byte[] signed = statement(group, context.address, out.bytes(payload).toBytes());
    return out.bytes(Curves.sign(Derive.signingKey(trust.keys().identity().seed()), signed))
        .toBytes();
  }

  private static byte[] statement(String group, int origin, byte[] message) {
    byte[] name = group.getBytes(StandardCharsets.UTF_8);
    WireWriter out = new WireWriter().bytes(PURPOSE.getBytes(StandardCharsets.US_ASCII));
    return out.u8(name.length).bytes(name).i32(origin).bytes(message).toBytes();
  }

  /** A member without an identity cannot check it, and takes it as unproven. */
  void onSigned(Address source, String group, WireReader in, byte[] whole) {
    int port = in.u8();
    long field = in.i64();
    Certificate shown = (field & HAS_CERTIFICATE) != 0 ? Certificate.read(in) : null;
    byte[] payload = in.bytes(in.remaining() - Curves.SIGNATURE_BYTES);
    WireReader.require(port != Ports.SEALED, "not a port for groups");
    boolean checks = trust.keys().hasIdentity();
    if (checks) {
      Certificate sender = peers.certificateOf(source.value(), shown);
      byte[] signed = Arrays.copyOf(whole, whole.length - Curves.SIGNATURE_BYTES);
      if (sender == null
          || !Curves.verify(
              sender.signingKey, statement(group, source.value(), signed), in.rest())) {
        trust.refuse(Counter.REFUSED_FORGED);
        return;
      }
      peers.onProven(sender);
      if (!take(source.value(), field & ~HAS_CERTIFICATE)) {
        return;
      }
    }
    trust.deliver(new Datagram(source, port, payload, Optional.of(group), checks));
  }

  private boolean take(int address, long itsCounter) {
    long highest = peers.groupCounterOf(address);
    Sender sender = Objects.requireNonNullElseGet(senders.get(address), () -> new Sender(highest));
    senders.put(address, sender);
    if (address != context.address && !sender.taken.has(itsCounter)) {
      sender.taken.add(itsCounter);
      if (itsCounter > highest) {
        peers.setGroupCounter(address, itsCounter);
      }
      return true;
    }
    trust.refuse(Counter.REFUSED_REPEATED);
    Pace pace = trust.paceTo(address);
    if (context.nowUs() >= sender.reminders.dueUs(1, pace.answerUs(), pace.beaconMaxUs())) {
      sender.reminders.note(context.nowUs());
      byte[] reminder = new WireWriter().i64(highest).toBytes();
      trust.send(
          address,
          new Delivery.Request(Ports.SEALED, reminder, pace.lifetimeUs(), null, outcome -> {}),
          false);
    }
    return false;
  }

  void onReminder(WireReader in) {
    counter = Math.max(counter, Math.min(in.i64(), counter + LARGEST_LEAP));
  }
}
