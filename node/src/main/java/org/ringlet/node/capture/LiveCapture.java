package org.ringlet.node.capture;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.config.RadioSettings;
import org.ringlet.node.text.BadInputException;
import org.tinylog.Logger;
import picocli.CommandLine.Option;

/** A running node's capture. Whatever goes wrong with it ends the capture, and not the node. */
public final class LiveCapture implements AutoCloseable {
  /** A forgotten capture must not fill the card. */
  private static final long MAX_BYTES = 256L << 20;

  /** What a daemon's command line asks for. */
  public static final class Options {
    @Option(
        names = "--capture",
        paramLabel = "FILE",
        description = "Write every frame sent or heard to this pcapng file, up to 256 MiB.")
    @Nullable Path file;

    @Option(names = "--decrypt", description = "Write the captured frames decrypted.")
    boolean decrypt;

    /** A daemon opens its node anew after an order or a leaf's sleep, and the capture goes on. */
    private boolean begun;

    public Options() {}

    public Options(Path file, boolean decrypt) {
      this.file = file;
      this.decrypt = decrypt;
    }

    public LiveCapture open(NodeSettings settings) throws IOException {
      if (file == null && decrypt) {
        throw new BadInputException("--decrypt goes with --capture FILE");
      }
      if (file == null || (begun && Files.exists(file) && Files.size(file) >= MAX_BYTES)) {
        return new LiveCapture(null);
      }
      List<String> radios = settings.radios().stream().map(RadioSettings::label).toList();
      CaptureFile opened =
          new CaptureFile(file, radios, decrypt ? settings.keysInForce() : List.of(), begun);
      begun = true;
      return new LiveCapture(opened);
    }
  }

  private @Nullable CaptureFile file;

  private LiveCapture(@Nullable CaptureFile file) {
    this.file = file;
  }

  public synchronized void onFrame(int radio, boolean sent, byte[] frame) {
    if (file == null) {
      return;
    }
    try {
      Instant now = Instant.now();
      file.write(radio, now.getEpochSecond() * 1_000_000 + now.getNano() / 1000, sent, frame);
      file.flush();
      if (file.bytes() >= MAX_BYTES) {
        Logger.warn("The capture is full, and has ended");
        close();
      }
    } catch (IOException e) {
      Logger.warn("The capture has ended: {}", e.getMessage());
      close();
    }
  }

  @Override
  public synchronized void close() {
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException e) {
      Logger.warn("The capture may lack its last frames: {}", e.getMessage());
    }
    file = null;
  }
}
