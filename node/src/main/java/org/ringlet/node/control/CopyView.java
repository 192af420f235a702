package org.ringlet.node.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.stream.Stream;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.copy.Copies;
import org.ringlet.node.copy.Copy;
import org.ringlet.node.copy.Verdict;
import org.ringlet.node.text.BadInputException;

/**
 * The answer to {@code copy}. The user's file crosses the socket and is staged in the state
 * directory, since the service may see no other, and must not act with the user's rights.
 */
record CopyView(Mesh mesh, Naming naming, Request request, Reply reply) {
  private static final Duration KEEP_PARTIAL = Duration.ofDays(7);
  private static final int BLOCK_BYTES = 48 * 1024;

  boolean copy(Copies copies, Path stateDirectory, DataInputStream in)
      throws IOException, InterruptedException {
    String name = in.readUTF();
    int rateBps = in.readInt();
    boolean put = in.readBoolean();
    Path staging = Files.createDirectories(stateDirectory.resolve("copies"));
    sweep(staging);
    Path upload = staging.resolve(UUID.randomUUID().toString());
    try {
      if (put) {
        stage(in, upload);
      }
      Address node = naming.resolve(request.target());
      if (node.equals(mesh.address())) {
        throw new BadInputException("that is this node itself");
      }
      Path local =
          put ? upload : staging.resolve(node + "-" + UUID.nameUUIDFromBytes(name.getBytes(UTF_8)));
      return run(
          copies,
          new Copy.Request(
              node, put, name, local, rateBps, Duration.ofMillis(request.timeoutMs())));
    } finally {
      Files.deleteIfExists(upload);
    }
  }

  private static void sweep(Path staging) throws IOException {
    long oldestMs = Instant.now().minus(KEEP_PARTIAL).toEpochMilli();
    try (Stream<Path> files = Files.list(staging)) {
      for (Path file : files.toList()) {
        if (file.toFile().lastModified() < oldestMs) {
          Files.deleteIfExists(file);
        }
      }
    }
  }

  private static void stage(DataInputStream in, Path upload) throws IOException {
    try (OutputStream out = Files.newOutputStream(upload)) {
      for (int count = in.readUnsignedShort(); count > 0; count = in.readUnsignedShort()) {
        out.write(in.readNBytes(count));
      }
    }
  }

  private boolean run(Copies copies, Copy.Request order) throws IOException, InterruptedException {
    BlockingQueue<Verdict> ended = new ArrayBlockingQueue<>(1);
    Copy copy = copies.start(order, ended::add);
    Verdict verdict;
    try {
      verdict =
          Reply.await(
              ended,
              () -> {
                Copy.Progress now = copy.progress();
                reply.send(
                    Reply.PROGRESS, now.doneBytes() + " " + now.totalBytes() + " " + now.rateBps());
              });
    } finally {
      copy.cancel();
    }
    if (verdict.cause() != Verdict.Cause.DONE) {
      String root =
          verdict.cause() == Verdict.Cause.NOT_ROOT ? ": " + naming.text(mesh.state().root()) : "";
      reply.error(request.target() + ":" + order.name() + ": " + verdict.text() + root);
      return false;
    }
    if (!order.put()) {
      handOver(order.local());
    }
    Copy.Progress done = copy.progress();
    if (request.json()) {
      Map<String, Object> json = naming.json(order.node());
      json.put("bytes", done.totalBytes());
      json.put("sha256", done.sha256());
      json.put("rate_bps", done.rateBps());
      reply.json(json);
    } else {
      reply.line("copied " + done.totalBytes() + " bytes, SHA-256 " + done.sha256());
    }
    return true;
  }

  private void handOver(Path staged) throws IOException {
    try (InputStream in = Files.newInputStream(staged, StandardOpenOption.DELETE_ON_CLOSE)) {
      for (byte[] block = in.readNBytes(BLOCK_BYTES);
          block.length > 0;
          block = in.readNBytes(BLOCK_BYTES)) {
        reply.send(Reply.DATA, Base64.getEncoder().encodeToString(block));
      }
    }
  }
}
