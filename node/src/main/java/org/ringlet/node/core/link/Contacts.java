package org.ringlet.node.core.link;

import java.util.Collection;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Reception;
import org.ringlet.node.core.base.AddressMap;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.frame.Frame;
import org.ringlet.node.core.frame.Hello;
import org.ringlet.node.core.frame.OpenFrame;
import org.ringlet.node.core.frame.SessionFrame;
import org.ringlet.node.core.wire.WireReader;

/** The boots that one radio has heard. It takes their beacons and hellos, each only once. */
final class Contacts {
  private static final int CAPACITY = 512;

  /** A node that has not been heard for so many longest beacon intervals is not in the crowd. */
  private static final int CROWD_BEACONS = 4;

  private final Link link;
  private final Context context;
  private final RadioInterface radio;
  private final RecentMap<Long, Contact> byBoot = new RecentMap<>(CAPACITY);

  /** The one last heard of those with each short address, for the levels of overheard frames. */
  private AddressMap<Contact> byShortAddress = new AddressMap<>();

  Contacts(Link link, RadioInterface radio) {
    this.link = link;
    this.context = link.context;
    this.radio = radio;
  }

  Collection<Contact> all() {
    return byBoot.values();
  }

  boolean hears(int address) {
    return byShortAddress.get(SessionFrame.shortAddress(address)) != null;
  }

  /** Counts the crowd anew, and forgets who is no longer in it. */
  void recount() {
    long sinceUs = context.nowUs() - CROWD_BEACONS * radio.pace.beaconMaxUs();
    byShortAddress = new AddressMap<>();
    for (Contact contact : byBoot.values()) {
      if (contact.heardUs > sinceUs && !contact.superseded) {
        byShortAddress.put(SessionFrame.shortAddress(contact.address), contact);
      }
    }
    radio.channel.setCrowd(byShortAddress.size());
  }

  /** Any frame tells how strong its sender is, whoever it is for. */
  void onOverheard(SessionFrame frame, Reception reception) {
    double marginDb = radio.channel.profile.marginDb(reception);
    Contact contact = Double.isNaN(marginDb) ? null : byShortAddress.get(frame.source());
    if (contact != null) {
      contact.estimate.onSignal(marginDb);
    }
  }

  void onFrame(byte[] bytes, Reception reception) {
    OpenFrame frame = OpenFrame.parse(bytes);
    Neighbour known = link.table.get(frame.source());
    if (known != null) {
      known.overheardUs = context.nowUs();
    }
    if (frame.isHello() && frame.addressee() != context.address) {
      radio.channel.stayQuiet(radio.channel.answerWaitUs(Hello.FRAME_BYTES));
      radio.channel.onControlHeard(bytes.length);
      context.count(Counter.REFUSED_NOT_ADDRESSED);
      link.policy.onOverheardHello(frame.source());
      return;
    }
    NetworkKey key = link.keyring.key(frame.keyId());
    if (link.keyPolicy.isRevoked(frame.source())) {
      link.keyPolicy.onRevokedHeard();
    } else if (key == null) {
      context.count(Counter.REFUSED_UNKNOWN_KEY);
      radio.latecomers.onFrame(frame, bytes, reception);
    } else {
      Neighbour holder = known != null && known.contact.bootId == frame.bootId() ? known : null;
      open(frame, bytes, key, holder, reception);
    }
  }

  private void open(
      OpenFrame frame,
      byte[] bytes,
      NetworkKey key,
      @Nullable Neighbour holder,
      Reception reception) {
    Contact known =
        holder != null && holder.radio.equals(radio) ? holder.contact : byBoot.get(frame.bootId());
    boolean same = known != null && known.address == frame.source();
    Ccm cipher =
        known != null && same && known.key.equals(key)
            ? known.cipher
            : key.senderCipher(Frame.VERSION, frame.source(), frame.bootId());
    WireReader body = frame.open(cipher, bytes);
    if (body == null) {
      context.count(Counter.REFUSED_BAD_TAG);
      return;
    }
    Contact contact =
        known != null && same ? known : new Contact(radio, frame, key, cipher, reception);
    if (!link.keyring.keys().accepted().contains(contact.key)) {
      contact.serial = 0; // Whoever was revoked may have forged it.
    }
    if (frame.bootId() == context.bootId || frame.serial() <= contact.serial) {
      context.count(Counter.REFUSED_REPLAY);
      if (holder != null) {
        link.adverts.onStaleBeacon(holder);
      }
      return;
    }
    contact.key = key;
    contact.cipher = cipher;
    link.onKeyHeard(key);
    if (!frame.isHello()) {
      Advert advert = Advert.read(body);
      contact.leaf = advert.leaf();
      onHeard(contact, frame, bytes, reception);
      onBeacon(contact, holder, advert, reception);
    } else if (body.peek() == Latecomers.HAND_OVER) {
      onHeard(contact, frame, bytes, reception);
      radio.latecomers.onPart(body);
    } else {
      Hello hello = Hello.read(body);
      contact.leaf = hello.leaf();
      onHeard(contact, frame, bytes, reception);
      link.handshakes.onHello(contact, hello);
    }
  }

  private void onHeard(Contact contact, OpenFrame frame, byte[] bytes, Reception reception) {
    contact.serial = frame.serial();
    contact.heardUs = context.nowUs();
    contact.superseded = false;
    contact.estimate.onSignal(radio.channel.profile.marginDb(reception));
    link.onReception(contact, reception);
    byBoot.put(contact.bootId, contact);
    byShortAddress.put(SessionFrame.shortAddress(contact.address), contact);
    radio.channel.setCrowd(byShortAddress.size());
    radio.channel.onControlHeard(bytes.length);
    if (byShortAddress.size() > CAPACITY) {
      recount();
    }
  }

  private void onBeacon(
      Contact contact, @Nullable Neighbour holder, Advert advert, Reception reception) {
    // Whoever waited for the channel would start together.
    radio.channel.stayQuiet(0);
    contact.estimate.onBeacon(advert.number());
    contact.beacon = advert;
    contact.learn(advert.sections(), context.nowUs());
    if (holder == null) {
      context.count(Counter.REFUSED_UNPROVEN);
    } else {
      // No beacon lists a leaf, so only the session itself can show that its host still holds it.
      if (holder.radio.equals(radio) && contact.serial > holder.advertSerial && !context.leaf) {
        link.onHeard(holder, reception);
      }
      link.adverts.onBeacon(holder, contact.serial, advert);
      link.reviseCost(holder);
    }
    link.policy.onBeacon(contact);
  }
}
