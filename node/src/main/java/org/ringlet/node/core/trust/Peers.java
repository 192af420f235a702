package org.ringlet.node.core.trust;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** What a node has learnt of others' identities. It is stored, so that a restart forgets none. */
public final class Peers {
  /** As many as a network has nodes. */
  private static final int MAX_PEERS = 4096;

  private static final int FORMAT_VERSION = 1;
  private static final int RECORD_BYTES = 160;

  private static final class Peer {
    final int address;
    @Nullable Certificate certificate;

    /**
     * The highest counter of its messages to groups; for this node itself, the highest reserved.
     */
    long groupCounter;

    Peer(int address) {
      this.address = address;
    }
  }

  private final Context context;
  private final KeyStore keys;
  private final Journal journal;

  /** All have proved that they hold an identity. */
  private final RecentMap<Integer, Peer> peers = new RecentMap<>(MAX_PEERS);

  Peers(Context context, KeyStore keys, Storage storage) throws IOException {
    this.context = context;
    this.keys = keys;
    this.journal = new Journal(storage, "peers", FORMAT_VERSION, context.counters);
    for (byte[] record : keys.hasIdentity() ? journal.read() : List.<byte[]>of()) {
      try {
        restore(new WireReader(record));
      } catch (MalformedException e) {
        context.count(Counter.STORAGE_DAMAGE);
      }
    }
  }

  private void restore(WireReader in) {
    if (in.i64() != KeyStore.fingerprintOf(keys.identity())) {
      return; // The board was another node before, perhaps of another network.
    }
    Peer peer = new Peer(in.address());
    peer.groupCounter = in.i64();
    peer.certificate = in.remaining() > 0 ? Certificate.read(in) : null;
    peers.put(peer.address, peer);
  }

  private byte[] record(Peer peer) {
    WireWriter out = new WireWriter().i64(KeyStore.fingerprintOf(keys.identity()));
    out.i32(peer.address).i64(peer.groupCounter);
    return (peer.certificate == null ? out : peer.certificate.write(out)).toBytes();
  }

  private void update(int address, Consumer<Peer> change) {
    Peer peer = Objects.requireNonNullElseGet(peers.get(address), () -> new Peer(address));
    change.accept(peer);
    peers.put(address, peer);
    try {
      if (journal.needsReplacing(peers.size() * RECORD_BYTES)) {
        journal.replace(peers.values().stream().map(this::record).toList());
      } else {
        journal.append(List.of(record(peer)));
      }
    } catch (IOException e) {
      context.count(Counter.STORAGE_ERRORS);
    }
  }

  /** Whether messages in this address's name are taken without protection. */
  public boolean mayBeUnprotected(int address) {
    return !keys.hasIdentity()
        || (keys.identity().unprotected().contains(address)
            && address != keys.address()
            && peers.get(address) == null
            && !keys.isRevoked(address));
  }

  /** From now on, and for good, nothing unprotected is taken in its name. */
  public void onProven(int address) {
    if (mayBeUnprotected(address)) {
      update(address, peer -> {});
    }
  }

  /** Whether every node has that address's certificate from its folder. */
  boolean isWellKnown(int address) {
    return wellKnown(address) != null;
  }

  private @Nullable Certificate wellKnown(int address) {
    return keys.identity().certificates().get().wellKnown().stream()
        .filter(each -> each.address == address)
        .findAny()
        .orElse(null);
  }

  @Nullable Certificate certificateOf(int address) {
    Peer peer = peers.get(address);
    return peer != null && peer.certificate != null ? peer.certificate : wellKnown(address);
  }

  /**
   * The address's certificate: the one that is known, or else the one shown if the owner has issued
   * that. Showing it proves nothing yet, since anyone can pass one on.
   */
  @Nullable Certificate certificateOf(int address, @Nullable Certificate shown) {
    Certificate known = certificateOf(address);
    if (known != null || shown == null) {
      return known;
    }
    boolean valid =
        shown.address == address
            && shown.isIssuedBy(keys.identity().certificates().get().ownerKey());
    return valid ? shown : null;
  }

  /** The holder of this certificate has used its private key. */
  void onProven(Certificate certificate) {
    if (!hasMet(certificate.address)) {
      update(certificate.address, peer -> peer.certificate = certificate);
    }
  }

  boolean hasMet(int address) {
    Peer peer = peers.get(address);
    return peer != null && peer.certificate != null;
  }

  long groupCounterOf(int address) {
    Peer peer = peers.get(address);
    return peer == null ? 0 : peer.groupCounter;
  }

  void setGroupCounter(int address, long counter) {
    update(address, peer -> peer.groupCounter = counter);
  }
}
