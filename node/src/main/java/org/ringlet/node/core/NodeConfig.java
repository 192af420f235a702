package org.ringlet.node.core;

import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.RadioProfile;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Role;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.trust.Identity;

/**
 * Who a node is and what it sends with.
 *
 * @param keys the first seals this node's frames; any of them opens another's
 * @param identity null for a node that protects nothing between the ends
 * @param radios numbered by their place in this list
 */
public record NodeConfig(
    Address address,
    Role role,
    List<NetworkKey> keys,
    @Nullable Identity identity,
    List<RadioProfile> radios) {

  /** Throws {@link IllegalArgumentException}, with a reason for the owner, if it cannot work. */
  public NodeConfig {
    if (keys.isEmpty() || radios.isEmpty()) {
      throw new IllegalArgumentException("a node needs a key and a radio");
    }
    if (keys.stream().map(NetworkKey::id).distinct().count() < keys.size()) {
      throw new IllegalArgumentException("two keys have the same id");
    }
    radios.forEach(Governor::maxFrameBytes);
    keys = List.copyOf(keys);
    radios = List.copyOf(radios);
  }

  public boolean gateway() {
    return role == Role.GATEWAY;
  }

  /** That of the slowest radio. */
  public Pace pace() {
    return radios.stream().map(Pace::of).max(Comparator.comparingLong(Pace::beatUs)).orElseThrow();
  }
}
