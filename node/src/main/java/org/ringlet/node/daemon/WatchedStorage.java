package org.ringlet.node.daemon;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.service.Sample;
import org.ringlet.node.text.TextFile;
import org.tinylog.Logger;

/**
 * A node's storage, which tells the gateways when it fails and when it works again. A file that
 * cannot be read counts as empty and is never written, so the node starts and the file stays.
 */
final class WatchedStorage implements Storage {
  private static final Duration CHECK_INTERVAL = Duration.ofSeconds(5);
  private static final String PROBE = "probe";

  private final Storage card;
  private final Set<String> unreadable = ConcurrentHashMap.newKeySet();

  /** The last failure since the last check. */
  private volatile @Nullable String failure;

  private boolean reported;

  WatchedStorage(Storage card) {
    this.card = card;
  }

  @Override
  public byte[] read(String name) {
    try {
      return card.read(name);
    } catch (IOException e) {
      unreadable.add(name);
      onFailure(e);
      return new byte[0];
    }
  }

  @Override
  public void append(String name, byte[] bytes) throws IOException {
    write(name, () -> card.append(name, bytes));
  }

  @Override
  public void replace(String name, byte[] bytes) throws IOException {
    write(name, () -> card.replace(name, bytes));
  }

  private interface Write {
    void run() throws IOException;
  }

  private void write(String name, Write write) throws IOException {
    try {
      if (unreadable.contains(name)) {
        throw new IOException("the stored " + name + " cannot be read");
      }
      write.run();
    } catch (IOException e) {
      onFailure(e);
      throw e;
    }
  }

  void onFailure(IOException cause) {
    failure = TextFile.reason(cause);
  }

  /** Checks from now on, as the node's callbacks. */
  void watch(Mesh mesh) {
    mesh.schedule(Duration.ZERO, () -> check(mesh));
  }

  private void check(Mesh mesh) {
    mesh.schedule(CHECK_INTERVAL, () -> check(mesh));
    String cause = failure;
    failure = null;
    if (cause != null && !reported) {
      reported = true;
      Logger.warn("The storage fails ({}), so the node runs from memory", cause);
      submit(mesh, new Sample(Sample.Kind.SENSOR, Sample.STORAGE, List.of(), cause));
    } else if (cause == null && reported && unreadable.isEmpty() && isWritable()) {
      reported = false;
      Logger.info("The storage works again");
      submit(
          mesh,
          new Sample(
              Sample.Kind.SENSOR, Sample.STORAGE, List.of(new Measurement("state", 1, "")), ""));
    }
  }

  private boolean isWritable() {
    try {
      card.replace(PROBE, new byte[1]);
      return true;
    } catch (IOException stillFailing) {
      return false;
    }
  }

  private static void submit(Mesh mesh, Sample sample) {
    try {
      mesh.submitReading(Ports.SENSOR, sample.toBytes());
    } catch (UncheckedIOException e) {
      Logger.debug("The report on the storage is sent from memory");
    }
  }
}
