package org.ringlet.node.core.trust;

import java.io.IOException;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.crypto.Derive;
import org.ringlet.node.core.crypto.Hkdf;
import org.ringlet.node.core.crypto.LinkKeys;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A node's keys as they are now: those of its folder, as the owner's revocations have since changed
 * them. The changes are stored, and the folder is never written.
 */
public final class KeyStore {
  /** How far this node has come with its latest revocation. In the order of their numbers. */
  public enum Phase {
    /** The old link key is no longer accepted; or there has been no revocation. */
    RETIRED,
    /** The new key is accepted, and the old one is still sent with. */
    ADDED,
    /** The new key is sent with, and the old one is still accepted. */
    SWITCHED
  }

  private static final int FORMAT_VERSION = 1;
  private static final int MAX_FINGERPRINTS = 255;
  private static final Phase[] PHASES = Phase.values();

  /** So many boots repeat a confirmation that has had no answer; a leaf cannot be asked. */
  private static final int CONFIRMING_BOOTS = 3;

  private final Counters counters;
  private final Journal journal;
  private final int address;
  private final boolean gateway;
  private final @Nullable Identity identity;
  private final Set<Integer> revoked = new LinkedHashSet<>();

  /** Of every link key that this node has had. */
  private final Set<Long> fingerprints = new LinkedHashSet<>();

  private LinkKeys linkKeys;
  private Phase phase = Phase.RETIRED;
  private int order;

  /** The newest first. A gateway accepts an earlier one until it retires the old link key. */
  private List<byte[]> readingSecrets = List.of();

  private int coordinator = Addresses.NONE;
  private int confirmingBoots;

  /** Throws {@link IOException} if what is stored cannot be read. */
  public KeyStore(
      int address,
      boolean gateway,
      List<NetworkKey> folderKeys,
      @Nullable Identity identity,
      Storage storage,
      Counters counters)
      throws IOException {
    this.address = address;
    this.gateway = gateway;
    this.identity = identity;
    this.counters = counters;
    this.journal = new Journal(storage, "keys", FORMAT_VERSION, counters);
    this.linkKeys =
        new LinkKeys(
            folderKeys.get(0), folderKeys, identity == null ? List.of() : identity.retired());
    if (identity == null) {
      return;
    }
    order = identity.order();
    readingSecrets = List.of(identity.readingSecret());
    revoked.addAll(identity.revoked());
    for (byte[] record : journal.read()) {
      try {
        restore(new WireReader(record), identity);
      } catch (MalformedException | IllegalArgumentException e) {
        counters.add(Counter.STORAGE_DAMAGE);
      }
    }
  }

  private void restore(WireReader in, Identity folder) {
    long owner = in.i64();
    int storedOrder = in.varint();
    Phase storedPhase = WireReader.choice(PHASES, in.u8());
    int storedCoordinator = in.i32();
    int boots = in.u8();
    LinkKeys stored = LinkKeys.read(in);
    List<byte[]> secrets = in.list(each -> each.bytes(Hkdf.BYTES));
    List<Long> known = in.list(WireReader::i64);
    List<Integer> storedRevoked = in.list(WireReader::address);
    WireReader.require(!secrets.isEmpty(), "no secret");
    if (owner != fingerprintOf(folder) || storedOrder < order) {
      return; // The board has been given another node's folder, or a newer one.
    }
    order = storedOrder;
    coordinator = storedCoordinator;
    confirmingBoots = boots;
    readingSecrets = secrets;
    revoked.addAll(storedRevoked);
    fingerprints.addAll(known);
    // A key that this node has never had was put into its folder by hand, and so is newer.
    if (linkKeys.accepted().stream().allMatch(key -> known.contains(key.fingerprint()))) {
      linkKeys = stored;
      phase = storedPhase;
    }
  }

  static long fingerprintOf(Identity identity) {
    return Derive.fingerprint(identity.seed());
  }

  /** If this fails, the next boot has the old keys, and fetches the new like any latecomer. */
  private void store() {
    linkKeys.accepted().forEach(key -> fingerprints.add(key.fingerprint()));
    WireWriter out = new WireWriter().i64(fingerprintOf(identity())).varint(order);
    linkKeys.write(out.u8(phase.ordinal()).i32(coordinator).u8(confirmingBoots));
    out.list(readingSecrets, WireWriter::bytes);
    out.list(fingerprints.stream().limit(MAX_FINGERPRINTS).toList(), WireWriter::i64);
    out.list(revoked, WireWriter::i32);
    try {
      journal.replace(List.of(out.toBytes()));
    } catch (IOException e) {
      counters.add(Counter.STORAGE_ERRORS);
    }
  }

  public boolean hasIdentity() {
    return identity != null;
  }

  public Identity identity() {
    return Objects.requireNonNull(identity);
  }

  /** The one that the identity is for. */
  public int address() {
    return address;
  }

  public LinkKeys linkKeys() {
    return linkKeys;
  }

  public Phase phase() {
    return phase;
  }

  public int order() {
    return order;
  }

  public boolean isRevoked(int other) {
    return !revoked.isEmpty() && revoked.contains(other);
  }

  public List<Address> revoked() {
    return revoked.stream().map(Address::new).toList();
  }

  public byte[] ownReadingKey() {
    return gateway ? readingKeysOf(address).get(0) : readingSecrets.get(0);
  }

  /** On a gateway; the newest first. */
  public List<byte[]> readingKeysOf(int origin) {
    return readingSecrets.stream().map(secret -> Derive.readingKey(secret, origin)).toList();
  }

  /** On a gateway: the other gateway that has the whole of the latest order, if any. */
  public int coordinator() {
    return coordinator;
  }

  public void setCoordinator(int other) {
    if (gateway && other != coordinator && other != address) {
      coordinator = other;
      store();
    }
  }

  /** Takes a revocation. {@code readingSecret} is empty unless a gateway has ever been revoked. */
  public void add(int number, NetworkKey key, byte[] readingSecret, Collection<Integer> shutOut) {
    linkKeys.accepted().forEach(each -> fingerprints.add(each.fingerprint()));
    order = number;
    phase = Phase.ADDED;
    linkKeys = linkKeys.adding(key);
    revoked.addAll(shutOut);
    if (readingSecret.length > 0 && !Arrays.equals(readingSecret, readingSecrets.get(0))) {
      readingSecrets = List.of(readingSecret, readingSecrets.get(0));
    }
    store();
  }

  public void switchTo(NetworkKey key) {
    linkKeys = linkKeys.sendingWith(key);
    phase = key.equals(linkKeys.newest()) ? Phase.SWITCHED : Phase.ADDED;
    store();
  }

  public void retire() {
    linkKeys = linkKeys.retiringOthers();
    readingSecrets = List.of(readingSecrets.get(0));
    phase = Phase.RETIRED;
    confirmingBoots = CONFIRMING_BOOTS;
    store();
  }

  public void onConfirmed() {
    if (confirmingBoots > 0) {
      confirmingBoots = 0;
      store();
    }
  }

  /** Whether this boot is one of those that confirm the latest order again. Ask once. */
  public boolean takeConfirmingBoot() {
    if (confirmingBoots == 0) {
      return false;
    }
    confirmingBoots--;
    store();
    return true;
  }
}
