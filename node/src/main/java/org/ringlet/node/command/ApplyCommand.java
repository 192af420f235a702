package org.ringlet.node.command;

import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.ringlet.node.control.ControlClient;
import org.ringlet.node.control.Request;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.TextFile;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code ringlet apply}. */
@Command(
    name = "apply",
    description = "Hand an order to the running gateway, and show each node's progress.")
public final class ApplyCommand extends ControlCommand {
  private static final int MAX_NAME_CHARS = 100;
  private static final int MAX_RESTARTS = 16;
  private static final int TRIES_PER_RESTART = 60;
  private static final Duration PAUSE = Duration.ofSeconds(1);

  @Parameters(paramLabel = "FILE", description = "What 'ringlet order' has written.")
  private Path file = Path.of("");

  @Option(
      names = "--force",
      description = "Go on even if that cuts nodes off, or take an order over from a lost gateway.")
  private boolean force;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description = "Stop watching after this long. Default: when all have confirmed.")
  private String timeout = "0s";

  @Override
  Request request() {
    String name = file.toString();
    return new Request(
        Request.Verb.APPLY,
        json,
        name.substring(Math.max(0, name.length() - MAX_NAME_CHARS)),
        1,
        0,
        Durations.parseUs(timeout) / 1000);
  }

  @Override
  public Integer call() throws IOException {
    byte[] order;
    try (InputStream in = Files.newInputStream(file)) {
      order = in.readNBytes(OrderFile.MAX_BYTES + 1);
    } catch (IOException e) {
      throw new BadInputException(file.toString(), 0, TextFile.reason(e));
    }
    if (order.length > OrderFile.MAX_BYTES) {
      throw new BadInputException(file.toString(), 0, "is too large for an order");
    }
    int restarts = 0;
    // The gateway restarts if the order is for it too, and again if it goes back or tries again.
    for (int triesLeft = 0; ; triesLeft--) {
      try {
        return handOver(order);
      } catch (IOException e) {
        if (e instanceof EOFException
            && ChangeKind.ofFile(order).isPresent()
            && ++restarts <= MAX_RESTARTS) {
          triesLeft = TRIES_PER_RESTART;
          spec.commandLine().getErr().println("The gateway restarts. Its list follows anew.");
        } else if (triesLeft <= 0) {
          throw restarts == 0
              ? e
              : new IOException(
                  "the gateway has stopped. The order goes on once it is back; apply it again then to watch.",
                  e);
        }
      }
      LockSupport.parkNanos(PAUSE.toNanos());
    }
  }

  private int handOver(byte[] order) throws IOException {
    return ask(
        request(),
        new ControlClient.Attachment() {
          @Override
          public void write(DataOutputStream out) throws IOException {
            out.writeBoolean(force);
            out.writeInt(order.length);
            out.write(order);
          }
        });
  }
}
