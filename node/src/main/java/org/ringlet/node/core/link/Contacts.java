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
    Neighbour holder = known != null && known.contact.bootId == frame.bootId() ? known : null;
    Contact contact = contactOf(frame, holder, reception);
    WireReader body = contact == null ? null : frame.open(contact.cipher, bytes);
    if (contact == null || body == null) {
      context.count(contact == null ? Counter.REFUSED_UNKNOWN_KEY : Counter.REFUSED_BAD_TAG);
    } else if (frame.bootId() == context.bootId || frame.serial() <= contact.serial) {
      context.count(Counter.REFUSED_REPLAY);
      if (holder != null) {
        link.adverts.onStaleBeacon(holder);
      }
    } else if (frame.isHello()) {
      Hello hello = Hello.read(body);
      contact.leaf = hello.leaf();
      onHeard(contact, frame, bytes, reception);
      link.handshakes.onHello(contact, hello);
    } else {
      Advert advert = Advert.read(body);
      contact.leaf = advert.leaf();
      onHeard(contact, frame, bytes, reception);
      onBeacon(contact, holder, advert, reception);
    }
  }

  /** A new one is not remembered yet, for nothing is authenticated. Null if the key is unknown. */
  private @Nullable Contact contactOf(
      OpenFrame frame, @Nullable Neighbour holder, Reception reception) {
    Contact contact =
        holder != null && holder.radio.equals(radio) ? holder.contact : byBoot.get(frame.bootId());
    if (contact != null && contact.address == frame.source() && contact.key.id() == frame.keyId()) {
      return contact;
    }
    NetworkKey key = link.keyring.key(frame.keyId());
    if (key == null) {
      return null;
    }
    Ccm cipher = key.senderCipher(Frame.VERSION, frame.source(), frame.bootId());
    return new Contact(radio, frame, key, cipher, reception);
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
