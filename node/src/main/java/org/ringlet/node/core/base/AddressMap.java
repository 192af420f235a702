package org.ringlet.node.core.base;

import org.jspecify.annotations.Nullable;

/** A map from addresses that does not box its keys, for the tables that every frame consults. */
public final class AddressMap<V> {
  private int[] keys = new int[16];
  private @Nullable Object[] values = new Object[16];
  private int size;

  @SuppressWarnings("unchecked") // Only put() stores values.
  public @Nullable V get(int address) {
    return (V) values[slotOf(address)];
  }

  public int size() {
    return size;
  }

  public void put(int address, V value) {
    int slot = slotOf(address);
    if (values[slot] == null) {
      size++;
    }
    keys[slot] = address;
    values[slot] = value;
    if (2 * size > keys.length) {
      grow();
    }
  }

  public void remove(int address) {
    int slot = slotOf(address);
    if (values[slot] == null) {
      return;
    }
    values[slot] = null;
    size--;
    // Entries that probed past the freed slot would be lost behind it.
    for (slot = next(slot); values[slot] != null; slot = next(slot)) {
      Object value = values[slot];
      values[slot] = null;
      store(keys[slot], value);
    }
  }

  private void grow() {
    int[] oldKeys = keys;
    @Nullable Object[] oldValues = values;
    keys = new int[2 * oldKeys.length];
    values = new Object[keys.length];
    for (int slot = 0; slot < oldKeys.length; slot++) {
      if (oldValues[slot] != null) {
        store(oldKeys[slot], oldValues[slot]);
      }
    }
  }

  private void store(int address, @Nullable Object value) {
    int slot = slotOf(address);
    keys[slot] = address;
    values[slot] = value;
  }

  private int slotOf(int address) {
    int slot = ((address * 0x9e3779b9) >>> 16) & (keys.length - 1);
    while (values[slot] != null && keys[slot] != address) {
      slot = next(slot);
    }
    return slot;
  }

  private int next(int slot) {
    return (slot + 1) & (keys.length - 1);
  }
}
