package org.ringlet.hal;

import java.io.ByteArrayOutputStream;
import java.util.HashMap;
import java.util.Map;

/** Storage for a simulated board: it outlives the node, not the process. */
public final class MemoryStorage implements Storage {
  private final Map<String, ByteArrayOutputStream> files = new HashMap<>();

  @Override
  public byte[] read(String name) {
    ByteArrayOutputStream file = files.get(name);
    return file == null ? new byte[0] : file.toByteArray();
  }

  @Override
  public void append(String name, byte[] bytes) {
    files.computeIfAbsent(name, unused -> new ByteArrayOutputStream()).writeBytes(bytes);
  }

  @Override
  public void replace(String name, byte[] bytes) {
    files.remove(name);
    append(name, bytes);
  }
}
