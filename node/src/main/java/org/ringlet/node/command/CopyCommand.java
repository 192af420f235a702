package org.ringlet.node.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Locale;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.DurableFiles;
import org.ringlet.node.cli.ProgressBar;
import org.ringlet.node.control.ControlClient;
import org.ringlet.node.control.Request;
import org.ringlet.node.copy.Copies;
import org.ringlet.node.copy.CopyFolder;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Quantities;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code ringlet copy}. */
@Command(
    name = "copy",
    description = "Copy a file to or from a node. Run it on the gateway with the lowest address.")
public final class CopyCommand extends ControlCommand {
  private static final Pattern REMOTE = Pattern.compile("([^/:]+):(.*)", Pattern.DOTALL);
  private static final int BLOCK_BYTES = 32 * 1024;

  @Parameters(index = "0", paramLabel = "FROM", description = "A file, or NODE:FILE.")
  private String from = "";

  @Parameters(
      index = "1",
      paramLabel = "TO",
      description = "NODE:FILE or NODE:, or a file or folder.")
  private String to = "";

  @Option(
      names = "--rate",
      paramLabel = "BPS",
      description = "Bits a second to reserve, such as 200k. Default: half of what is available.")
  private @Nullable String rate;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description =
          "Give up after this long without progress. Default: 10m, and more on a slow radio.")
  private String timeout = "0s";

  private int rateBps() {
    try {
      return rate == null
          ? 0
          : Quantities.bitsPerSecond(rate, Copies.MIN_RATE_BPS, Copies.MAX_RATE_BPS);
    } catch (IllegalArgumentException e) {
      throw new BadInputException("--rate: " + e.getMessage());
    }
  }

  private boolean isPut() {
    return REMOTE.matcher(to).matches();
  }

  private Matcher remote() {
    Matcher remote = REMOTE.matcher(isPut() ? to : from);
    if (!remote.matches() || REMOTE.matcher(isPut() ? from : to).matches()) {
      throw new BadInputException(
          "exactly one of FROM and TO must be NODE:FILE; write ./ before a local name with a colon");
    }
    return remote;
  }

  @Override
  Request request() {
    return new Request(
        Request.Verb.COPY, json, remote().group(1), 1, 0, Durations.parseUs(timeout) / 1000);
  }

  @Override
  public Integer call() throws IOException {
    String name = remote().group(2);
    Path local = Path.of(isPut() ? from : to);
    String lastPart = name.substring(name.lastIndexOf('/') + 1);
    if (isPut()) {
      if (!Files.isRegularFile(local)
          || !Files.isReadable(local)
          || Files.size(local) > CopyFolder.MAX_FILE_BYTES) {
        throw new BadInputException(from, 0, "is not a readable file of at most 1 GB");
      }
      name += lastPart.isEmpty() ? String.valueOf(local.getFileName()) : "";
    } else {
      local = Files.isDirectory(local) || to.endsWith("/") ? local.resolve(lastPart) : local;
      if (lastPart.isEmpty()
          || !Files.isWritable(local.resolveSibling("."))
          || (Files.exists(local) && !Files.isRegularFile(local))) {
        throw new BadInputException(
            local.toString(), 0, "is not a plain file in a folder that can be written");
      }
    }
    if (name.getBytes(UTF_8).length > CopyFolder.MAX_NAME_BYTES) {
      throw new BadInputException(
          "a name on a node has at most " + CopyFolder.MAX_NAME_BYTES + " bytes");
    }
    try (LocalFile file = new LocalFile(name, local)) {
      return ask(request(), file);
    }
  }

  private final class LocalFile implements ControlClient.Attachment, AutoCloseable {
    private final int rateBps = rateBps();
    private final ProgressBar bar = new ProgressBar(spec.commandLine().getErr());
    private final String name;
    private final Path path;
    private final Path arriving;

    LocalFile(String name, Path path) {
      this.name = name;
      this.path = path;
      arriving = path.resolveSibling(".ringlet-" + UUID.randomUUID());
    }

    @Override
    public void write(DataOutputStream out) throws IOException {
      out.writeUTF(name);
      out.writeInt(rateBps);
      out.writeBoolean(isPut());
      if (isPut()) {
        try (InputStream in = Files.newInputStream(path)) {
          byte[] block;
          do {
            block = in.readNBytes(BLOCK_BYTES);
            out.writeShort(block.length);
            out.write(block);
          } while (block.length > 0);
        }
      }
    }

    @Override
    public void onProgress(long doneBytes, long totalBytes, long reservedBps) {
      String detail = "waiting for the node";
      if (reservedBps > 0 && totalBytes > 0) {
        long leftS = (totalBytes - doneBytes) * 8 / reservedBps;
        detail =
            String.format(
                Locale.ROOT,
                "of %.1f kB, %.1f kbit/s, %d:%02d left",
                totalBytes / 1e3,
                reservedBps / 1e3,
                leftS / 60,
                leftS % 60);
      }
      if (!json) {
        bar.show(doneBytes, totalBytes, detail);
      }
    }

    @Override
    public void onData(byte[] bytes) throws IOException {
      Files.write(arriving, bytes, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    }

    @Override
    public void beforeText(boolean error) throws IOException {
      bar.close();
      if (!error && !isPut()) {
        if (Files.notExists(arriving)) {
          Files.createFile(arriving); // Nothing has come, since the file is empty.
        }
        DurableFiles.moveIntoPlace(arriving, path);
      }
    }

    @Override
    public void close() throws IOException {
      bar.close();
      if (!isPut()) {
        Files.deleteIfExists(arriving);
      }
    }
  }
}
