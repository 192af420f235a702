package org.ringlet.gateway.bridge;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.mqtt.QueuedCommand;
import org.ringlet.hal.FileStorage;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.text.TextFile;
import org.tinylog.Logger;

/** The waiting commands that this gateway has taken, on disk. One thread at a time uses it. */
final class QueueFile {
  private static final Duration RETRY = Duration.ofSeconds(5);

  record Content(int v, List<QueuedCommand> commands) {
    Content {
      WireReader.require(v == Json.VERSION, "it is from another release");
      WireReader.require(
          commands != null && commands.stream().allMatch(Objects::nonNull), "it is damaged");
    }
  }

  private final Path directory;
  private final String name;
  private List<QueuedCommand> written = List.of();
  private long retryNs = System.nanoTime();
  private @Nullable Problem problem;

  QueueFile(Path directory, Address gateway) {
    this.directory = directory;
    name = "queue-" + gateway;
  }

  List<QueuedCommand> load() {
    try {
      byte[] bytes =
          Files.isDirectory(directory) ? FileStorage.at(directory).read(name) : new byte[0];
      written = bytes.length == 0 ? List.of() : Json.parse(bytes, Content.class).commands();
    } catch (IOException e) {
      lose(TextFile.reason(e));
    } catch (MalformedException e) {
      lose(e.getMessage());
    }
    return written;
  }

  private void lose(@Nullable String reason) {
    fail(
        "queue_damaged",
        "The file of waiting commands cannot be read (%s). Send them again.".formatted(reason));
  }

  /** Writes only a change. If that fails the commands still run, from memory. */
  void save(List<QueuedCommand> commands) {
    if (commands.equals(written)) {
      problem = problem().filter(each -> each.kind().equals("queue_damaged")).orElse(null);
    } else if (System.nanoTime() - retryNs >= 0) {
      try {
        Files.createDirectories(directory);
        FileStorage.at(directory).replace(name, Json.bytes(new Content(Json.VERSION, commands)));
        written = commands;
        problem = null;
      } catch (IOException e) {
        retryNs = System.nanoTime() + RETRY.toNanos();
        fail(
            "queue_failing",
            "The waiting commands cannot be written (%s), so a restart would lose or repeat some."
                .formatted(TextFile.reason(e)));
      }
    }
  }

  private void fail(String kind, String text) {
    if (problem == null || !problem.kind().equals(kind)) {
      Logger.warn("{}", text);
    }
    problem = new Problem(kind, false, text);
  }

  Optional<Problem> problem() {
    return Optional.ofNullable(problem);
  }
}
