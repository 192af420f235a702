package org.ringlet.gateway.store;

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
import org.ringlet.hal.FileStorage;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.text.TextFile;
import org.tinylog.Logger;

/**
 * A small value in a file that is replaced whole. If the card fails, its owner goes on from memory
 * and shows the {@link #problem}. One thread at a time loads and saves.
 */
public final class JsonFile<T> {
  private static final Duration RETRY = Duration.ofSeconds(5);

  private final Path directory;
  private final String name;
  private final Class<T> type;
  private final String kind;
  private final String content;
  private @Nullable T written;
  private long retryNs = System.nanoTime();
  private volatile @Nullable Problem problem;

  /**
   * @param kind how the kinds of its problems begin
   * @param content what it holds, in the user's words
   */
  public JsonFile(Path directory, String name, Class<T> type, String kind, String content) {
    this.directory = directory;
    this.name = name;
    this.type = type;
    this.kind = kind;
    this.content = content;
  }

  /** For the constructors of the values. */
  public static void require(int version, @Nullable List<?> items) {
    WireReader.require(version == Json.VERSION, "it is from another release");
    WireReader.require(items != null && items.stream().allMatch(Objects::nonNull), "it is damaged");
  }

  public Optional<T> load() {
    try {
      byte[] bytes =
          Files.isDirectory(directory) ? FileStorage.at(directory).read(name) : new byte[0];
      written = bytes.length == 0 ? null : Json.parse(bytes, type);
    } catch (IOException e) {
      fail("_damaged", "read", TextFile.reason(e), "They are lost.");
    } catch (MalformedException e) {
      fail("_damaged", "read", e.getMessage(), "They are lost.");
    }
    return Optional.ofNullable(written);
  }

  /** Takes this as what a missing file stands for, so that saving it writes nothing. */
  public T loadOr(T empty) {
    T value = load().orElse(empty);
    written = value;
    return value;
  }

  /** Writes only a change. Returns whether the value is on disk. */
  public boolean save(T value) {
    if (value.equals(written)) {
      problem = problem().filter(each -> each.kind().endsWith("_damaged")).orElse(null);
    } else if (System.nanoTime() - retryNs >= 0) {
      try {
        Files.createDirectories(directory);
        FileStorage.at(directory).replace(name, Json.bytes(value));
        written = value;
        problem = null;
      } catch (IOException e) {
        retryNs = System.nanoTime() + RETRY.toNanos();
        fail("_failing", "written", TextFile.reason(e), "A restart would lose the changes.");
      }
    }
    return value.equals(written);
  }

  private void fail(String suffix, String verb, @Nullable String reason, String consequence) {
    String text =
        "The file of %s cannot be %s (%s). %s".formatted(content, verb, reason, consequence);
    if (problem().filter(each -> each.kind().endsWith(suffix)).isEmpty()) {
      Logger.warn("{}", text);
    }
    problem = new Problem(kind + suffix, false, text);
  }

  public Optional<Problem> problem() {
    return Optional.ofNullable(problem);
  }
}
