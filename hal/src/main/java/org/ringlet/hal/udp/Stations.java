package org.ringlet.hal.udp;

import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Handles for the senders heard most recently. Handles are not reused, so a forgotten one cannot
 * lead to a stranger.
 */
final class Stations {
  static final int CAPACITY = 256;

  private final Map<InetSocketAddress, Integer> handles = new LinkedHashMap<>(16, 0.75f, true);
  private final Map<Integer, InetSocketAddress> addresses = new HashMap<>();
  private int next;

  synchronized int handleOf(InetSocketAddress address) {
    Integer handle = handles.get(address);
    if (handle == null) {
      if (handles.size() == CAPACITY) {
        addresses.remove(handles.remove(handles.keySet().iterator().next()));
      }
      handle = next;
      next = (next + 1) & Integer.MAX_VALUE;
      handles.put(address, handle);
    }
    addresses.put(handle, address);
    return handle;
  }

  synchronized @Nullable InetSocketAddress addressOf(int handle) {
    return addresses.get(handle);
  }

  /** For a new opening: an IPv6 address names its interface by an index that may have changed. */
  synchronized void forgetAddresses() {
    addresses.clear();
  }
}
