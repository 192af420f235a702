package org.ringlet.node.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.BufferedReader;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;

/** Asks the node that keeps its state in a directory. */
public final class ControlClient {
  public static final String OWNER_ONLY = "only the node's owner may ask it; try sudo";

  /** What some verbs send after the request, and get besides text. */
  public interface Attachment {
    Attachment NONE = new Attachment() {};

    default void write(DataOutputStream out) throws IOException {}

    default void onProgress(long doneBytes, long totalBytes, long rateBps) {}

    default void onData(byte[] bytes) throws IOException {}

    /** Comes before each line of text, which follows any progress and data. */
    default void beforeText(boolean error) throws IOException {}
  }

  private ControlClient() {}

  public static boolean isRunning(Path stateDirectory) {
    try {
      connect(stateDirectory).close();
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  /** Prints the answer as it comes, and returns the exit status. */
  public static int ask(
      Path stateDirectory, Request request, Attachment attachment, PrintWriter out, PrintWriter err)
      throws IOException {
    try (SocketChannel node = connect(stateDirectory)) {
      DataOutputStream question =
          new DataOutputStream(new BufferedOutputStream(Channels.newOutputStream(node)));
      request.write(question);
      attachment.write(question);
      question.flush();
      return readReply(new BufferedReader(Channels.newReader(node, UTF_8)), attachment, out, err);
    }
  }

  static int readReply(
      BufferedReader answer, Attachment attachment, PrintWriter out, PrintWriter err)
      throws IOException {
    try {
      for (String line = answer.readLine(); line != null; line = answer.readLine()) {
        switch (line.charAt(0)) {
          case Reply.OUTPUT -> {
            attachment.beforeText(false);
            out.println(line.substring(1));
          }
          case Reply.DATA -> attachment.onData(Base64.getDecoder().decode(line.substring(1)));
          case Reply.PROGRESS -> {
            long[] figures =
                Arrays.stream(line.substring(1).split(" ", -1))
                    .mapToLong(Long::parseLong)
                    .toArray();
            attachment.onProgress(figures[0], figures[1], figures[2]);
          }
          case Reply.ERROR -> {
            attachment.beforeText(true);
            err.println("ringlet: " + line.substring(1));
          }
          case Reply.EXIT -> {
            return Integer.parseInt(line.substring(1));
          }
          default -> {}
        }
      }
    } catch (IllegalArgumentException | IndexOutOfBoundsException garbled) {
      throw new IOException("the node's answer is garbled", garbled);
    }
    throw new EOFException("the node hung up: it has stopped, or has too many clients");
  }

  private static SocketChannel connect(Path stateDirectory) throws IOException {
    try {
      return SocketFile.use(stateDirectory, SocketChannel::open);
    } catch (IOException e) {
      throw new IOException(
          Files.isDirectory(stateDirectory) && !Files.isExecutable(stateDirectory)
              ? OWNER_ONLY
              : "no node is running with its state in "
                  + stateDirectory
                  + ", or it is a leaf between two wakes",
          e);
    }
  }
}
