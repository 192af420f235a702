package org.ringlet.node.core.crypto;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The network keys that one node holds.
 *
 * @param accepted includes {@code sending}. While a revocation is under way, the newest is last.
 * @param retired open nothing but the beacon of a node that still has to fetch the new key
 */
public record LinkKeys(NetworkKey sending, List<NetworkKey> accepted, List<NetworkKey> retired) {
  public LinkKeys {
    accepted = List.copyOf(accepted);
    retired = List.copyOf(retired);
  }

  public static LinkKeys of(NetworkKey only) {
    return new LinkKeys(only, List.of(only), List.of());
  }

  public static LinkKeys read(WireReader in) {
    int sendingId = in.u8();
    Function<WireReader, NetworkKey> key =
        each -> new NetworkKey(each.u8(), each.bytes(NetworkKey.BYTES));
    List<NetworkKey> accepted = in.list(key);
    NetworkKey sending = find(accepted, sendingId);
    if (sending == null) {
      throw new MalformedException("no key to send with");
    }
    return new LinkKeys(sending, accepted, in.list(key));
  }

  public void write(WireWriter out) {
    BiConsumer<WireWriter, NetworkKey> key =
        (into, each) -> into.u8(each.id()).bytes(each.secret());
    out.u8(sending.id()).list(accepted, key).list(retired, key);
  }

  public static @Nullable NetworkKey find(List<NetworkKey> keys, int id) {
    for (NetworkKey key : keys) {
      if (key.id() == id) {
        return key;
      }
    }
    return null;
  }

  public NetworkKey newest() {
    return accepted.get(accepted.size() - 1);
  }

  public boolean isNewerThanSending(NetworkKey key) {
    return accepted.indexOf(key) > accepted.indexOf(sending);
  }

  /** Ids come round, so the new key takes the place of any with its id. */
  public LinkKeys adding(NetworkKey key) {
    List<NetworkKey> longer = new ArrayList<>(without(accepted, key));
    longer.add(key);
    return new LinkKeys(sending.id() == key.id() ? key : sending, longer, without(retired, key));
  }

  public LinkKeys sendingWith(NetworkKey key) {
    return new LinkKeys(key, accepted, retired);
  }

  public LinkKeys retiringOthers() {
    List<NetworkKey> former = retired;
    for (NetworkKey key : without(accepted, sending)) {
      former = Stream.concat(without(former, key).stream(), Stream.of(key)).toList();
    }
    return new LinkKeys(sending, List.of(sending), former);
  }

  private static List<NetworkKey> without(List<NetworkKey> keys, NetworkKey sameId) {
    return keys.stream().filter(key -> key.id() != sameId.id()).toList();
  }
}
