package org.ringlet.node.core.order;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Backoff;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.link.Advertiser;
import org.ringlet.node.core.link.KeyPolicy;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Sections;
import org.ringlet.node.core.trust.KeyStore;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Takes one node through a revocation: add the new key, switch to it, retire the old.
 *
 * <p>Only the first step needs a message: a node whose neighbour advertises a later order fetches
 * its own piece of it. The gateway switches once all have confirmed that, and any node that hears a
 * frame under the new key follows, since only a remaining node can have made it. Each then retires
 * the old key after a time of its own. So a revoked relay can hold up neither step.
 */
final class Rekeying implements KeyPolicy, Advertiser, LinkListener {
  /** Before the old key goes, neighbours get so many answer times to hear of the new. */
  private static final int RETIRE_ANSWERS = 4;

  private static final int SPREAD_BEACON_MINS = 16;
  private static final int LONGEST_RETRY_BEACONS = 4;

  private final Context context;
  private final Link link;
  private final Uplink uplink;
  private final Trust trust;
  private final KeyStore keys;
  private final Orders orders;
  private final Timers.Timer switchTimer;
  private final Timers.Timer retireTimer;
  private final Timers.Timer askTimer;
  private final Backoff questions = new Backoff();
  private final Map<Neighbour, Integer> advertised = new HashMap<>();
  private boolean unconfirmed;
  private @Nullable NetworkKey heard;

  /** The others have retired the old key already, so there is nobody to wait for. */
  private boolean late;

  Rekeying(Context context, Link link, Uplink uplink, Trust trust, Orders orders) {
    this.context = context;
    this.link = link;
    this.uplink = uplink;
    this.trust = trust;
    this.keys = trust.keys();
    this.orders = orders;
    this.switchTimer = context.timers.create(this::switchKey);
    this.retireTimer = context.timers.create(this::retire);
    this.askTimer = context.timers.create(this::ask);
    link.setKeyPolicy(this);
    link.advertise(this);
    link.listen(this);
    uplink.onWayFound(
        () -> {
          if (!isIdle()) {
            askTimer.within(context.random.nextLong(spreadUs()));
          }
        });
    if (keys.phase() == KeyStore.Phase.SWITCHED) {
      retireTimer.after(retireUs());
    }
    if (keys.takeConfirmingBoot() || keys.phase() != KeyStore.Phase.RETIRED) {
      confirmAnew();
    }
  }

  private long retireUs() {
    return RETIRE_ANSWERS * context.pace.longAnswerUs();
  }

  @Override
  public boolean isRevoked(int address) {
    return keys.isRevoked(address);
  }

  @Override
  public void onRevokedHeard() {
    trust.refuse(Counter.REFUSED_REVOKED);
  }

  @Override
  public void onLatecomer(int address) {
    orders.fetchFor(address);
  }

  @Override
  public void onHandedOver(byte[] piece) {
    int before = keys.order();
    if (keys.hasIdentity()) {
      take(new WireReader(piece));
      late |= keys.order() > before;
    }
  }

  /** Takes an order with this node's wrap, and says whether it is authentic and the latest. */
  boolean take(WireReader piece) {
    Revocation order = Revocation.read(piece);
    if (order.number < keys.order()) {
      trust.refuse(Counter.REFUSED_REPEATED);
      return false;
    }
    Revocation.Keys unwrapped = order.unwrap(keys.identity().seed(), piece.rest());
    if (unwrapped == null
        || (order.number > keys.order()
            && !order.isSignedBy(keys.identity().certificates().get().ownerKey()))) {
      trust.refuse(Counter.REFUSED_FORGED);
      return false;
    }
    if (order.number > keys.order()) {
      keys.add(order.number, unwrapped.link(), unwrapped.readingSecret(), order.revoked);
      late = false;
      retireTimer.cancel();
      onChanged();
      link.announce();
      confirmAnew();
      if (keys.linkKeys().sending().equals(unwrapped.link())) {
        switchNow(); // It has taken the place of a key with the same id.
      }
    } else {
      unconfirmed = true; // The coordinator asks because it has no confirmation.
      askTimer.within(0);
    }
    return true;
  }

  @Override
  public void onOtherKeyHeard(NetworkKey key) {
    if (keys.phase() == KeyStore.Phase.ADDED && keys.linkKeys().isNewerThanSending(key)) {
      heard = key;
      switchTimer.within(0);
    }
  }

  /** On the gateway that drives the order. */
  void switchNow() {
    heard = keys.linkKeys().newest();
    switchTimer.within(0);
  }

  private void switchKey() {
    if (heard == null
        || keys.phase() != KeyStore.Phase.ADDED
        || !keys.linkKeys().accepted().contains(heard)) {
      return;
    }
    keys.switchTo(heard);
    onChanged();
    link.announce();
    if (keys.phase() == KeyStore.Phase.SWITCHED) {
      retireTimer.after(late || context.leaf ? 0 : context.jitter(retireUs()));
    }
  }

  private void retire() {
    keys.retire();
    onChanged();
    confirmAnew();
  }

  private void onChanged() {
    link.setKeys(keys.linkKeys());
    orders.onKeysChanged();
  }

  private void confirmAnew() {
    unconfirmed = true;
    questions.reset();
    askTimer.after(0);
  }

  void onConfirmed(Confirmation confirmation) {
    if (confirmation.equals(confirmation())) {
      unconfirmed = false;
      keys.onConfirmed();
    }
  }

  boolean isIdle() {
    return !unconfirmed && !isBehind();
  }

  private Confirmation confirmation() {
    return new Confirmation(keys.address(), keys.order(), keys.phase() == KeyStore.Phase.RETIRED);
  }

  private boolean isBehind() {
    return trust.canProve() && advertised.values().stream().anyMatch(order -> order > keys.order());
  }

  /** Fetches or confirms, ever more rarely, until that has worked. */
  private void ask() {
    if (isIdle() || !uplink.hasWay()) {
      return;
    }
    Pace pace = context.meshPace();
    long longestUs = LONGEST_RETRY_BEACONS * pace.beaconMaxUs();
    if (context.nowUs() >= questions.dueUs(1, pace.longAnswerUs(), longestUs)) {
      questions.note(context.nowUs());
      if (isBehind()) {
        orders.fetchFor(context.address);
      } else {
        orders.confirm(confirmation());
      }
    }
    long leftUs = questions.dueUs(1, pace.longAnswerUs(), longestUs) - context.nowUs();
    askTimer.within(Math.max(0, leftUs) + context.random.nextLong(spreadUs()));
  }

  /** All who hear one beacon ask, and each needs some frames. */
  private long spreadUs() {
    return context.leaf ? 1 : SPREAD_BEACON_MINS * context.pace.beaconMinUs();
  }

  @Override
  public int section() {
    return Sections.REVOCATION;
  }

  @Override
  public boolean isEssential() {
    return false;
  }

  /** Once the old key is retired, only those who have the order can read this anyway. */
  @Override
  public void writeSection(WireWriter out) {
    if (keys.phase() != KeyStore.Phase.RETIRED) {
      out.varint(keys.order());
    }
  }

  @Override
  public void readSection(Neighbour from, WireReader in, int mark) {
    advertised.put(from, in.varint());
    if (isBehind() && !askTimer.isSet()) {
      askTimer.after(context.random.nextLong(spreadUs()));
    }
  }

  @Override
  public void onDown(Neighbour neighbour) {
    advertised.remove(neighbour);
  }
}
