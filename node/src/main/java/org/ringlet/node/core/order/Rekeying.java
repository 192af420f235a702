package org.ringlet.node.core.order;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Backoff;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.link.KeyPolicy;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.trust.KeyStore;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.wire.WireReader;

/**
 * Takes one node through a revocation: add the new key, switch to it, retire the old.
 *
 * <p>Only the first step needs a message. The gateway switches once all have confirmed it, and any
 * node that hears a frame under the new key follows, since only a remaining node can have made
 * that. Each then retires the old key after a time of its own. So a revoked relay can hold up
 * neither step.
 */
final class Rekeying implements KeyPolicy {
  /** Before the old key goes, neighbours get so many answer times to hear of the new. */
  private static final int RETIRE_ANSWERS = 4;

  private final Context context;
  private final Link link;
  private final Trust trust;
  private final KeyStore keys;
  private final Orders orders;
  private final Timers.Timer switcher;
  private final Timers.Timer retirer;
  private final Timers.Timer confirmer;
  private final Backoff confirmations = new Backoff();
  private @Nullable NetworkKey heard;

  /** The others have retired the old key already, so there is nobody to wait for. */
  private boolean late;

  Rekeying(Context context, Link link, Trust trust, Orders orders) {
    this.context = context;
    this.link = link;
    this.trust = trust;
    this.keys = trust.keys();
    this.orders = orders;
    this.switcher = context.timers.create(this::switchKey);
    this.retirer = context.timers.create(this::retire);
    this.confirmer = context.timers.create(this::confirm);
    link.setKeyPolicy(this);
    if (keys.phase() == KeyStore.Phase.SWITCHED) {
      retirer.after(retireUs());
    }
    if (keys.takeConfirmingBoot() || keys.phase() != KeyStore.Phase.RETIRED) {
      confirmer.after(context.leaf ? 0 : context.jitter(context.pace.answerUs()));
    }
  }

  private long retireUs() {
    return RETIRE_ANSWERS * context.pace.answerUs();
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
            && !order.isSignedBy(keys.identity().papers().get().ownerKey()))) {
      trust.refuse(Counter.REFUSED_FORGED);
      return false;
    }
    if (order.number > keys.order()) {
      keys.add(order.number, unwrapped.link(), unwrapped.readingSecret(), order.revoked);
      late = false;
      retirer.cancel();
      confirmations.reset();
      onChanged();
      if (keys.linkKeys().sending().equals(unwrapped.link())) {
        switchNow(); // It has taken the place of a key with the same id.
      }
    }
    confirmSoon();
    return true;
  }

  @Override
  public void onOtherKeyHeard(NetworkKey key) {
    if (keys.phase() == KeyStore.Phase.ADDED && keys.linkKeys().isNewerThanSending(key)) {
      heard = key;
      switcher.within(0);
    }
  }

  /** On the gateway that drives the order. */
  void switchNow() {
    heard = keys.linkKeys().newest();
    switcher.within(0);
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
      retirer.after(late || context.leaf ? 0 : context.jitter(retireUs()));
    }
  }

  private void retire() {
    keys.retire();
    onChanged();
    confirmations.reset();
    confirmSoon();
  }

  private void onChanged() {
    link.setKeys(keys.linkKeys());
    orders.onKeysChanged();
  }

  /** Each waits longer than the last, whether that failed or a replayed order has drawn it. */
  private void confirmSoon() {
    Pace pace = context.meshPace();
    long dueUs = confirmations.dueUs(1, pace.answerUs(), pace.beaconMaxUs());
    confirmer.within(dueUs > context.nowUs() ? dueUs - context.nowUs() : 0);
  }

  private void confirm() {
    confirmations.note(context.nowUs());
    Confirmation word =
        new Confirmation(keys.address(), keys.order(), keys.phase() == KeyStore.Phase.RETIRED);
    orders.confirm(
        word,
        word.tag(keys.ownReadingKey()),
        outcome -> {
          if (outcome != Outcome.DELIVERED && !(context.leaf && outcome == Outcome.FORWARDED)) {
            confirmSoon();
          }
        });
  }
}
