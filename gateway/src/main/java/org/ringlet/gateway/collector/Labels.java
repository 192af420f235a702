package org.ringlet.gateway.collector;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.Label;
import org.ringlet.gateway.config.Place;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.store.JsonFile;
import org.ringlet.node.api.Address;
import org.ringlet.node.text.Spelling;

/**
 * Renames, places and retires nodes while the gateway runs. The labels are kept in a file, and the
 * broker retains them for bridges and other collectors.
 */
public final class Labels {
  public static final String FILE = "labels";

  record Content(int v, List<Label> labels) {
    Content {
      JsonFile.require(v, labels);
    }
  }

  private final Directory directory;
  private final JsonFile<Content> file;
  private final Consumer<Label> onChange;

  Labels(Path folder, Directory directory, Consumer<Label> onChange) {
    this.directory = directory;
    this.onChange = onChange;
    file =
        new JsonFile<>(folder, FILE, Content.class, "labels", "the names and positions set here");
    file.load().ifPresent(content -> content.labels().forEach(directory::apply));
  }

  /**
   * Null stands for what the configuration says.
   *
   * @throws IllegalArgumentException if another node has that name
   */
  public synchronized Label set(
      Snapshot mesh,
      Address node,
      @Nullable String typed,
      @Nullable Place position,
      boolean retired)
      throws IOException {
    String name = typed == null ? null : Spelling.composed(Spelling.printable(typed).strip());
    if (name != null
        && (directory
                .resolve(name)
                .filter(other -> !other.equals(node) && !isFreed(name, other))
                .isPresent()
            || mesh.nodes().values().stream()
                .anyMatch(
                    other ->
                        !other.address().equals(node) && other.name().equalsIgnoreCase(name)))) {
      throw new IllegalArgumentException("another node has this name or address");
    }
    // It must replace the last one also if the clock has gone back.
    Instant now = Instant.now();
    Instant time =
        of(node).map(last -> last.time().plusMillis(1)).filter(now::isBefore).orElse(now);
    Label label = new Label(Label.VERSION, node, name, position, retired, time);
    if (!directory.apply(label)) {
      throw new IllegalArgumentException("too many nodes have a label");
    }
    onChange.accept(label);
    if (!save()) {
      throw new IOException(
          "the change is not saved, and will be lost at a restart: "
              + problem().map(Problem::text).orElse(""));
    }
    return label;
  }

  /** A replacement may take the name of a retired node, but never its address. */
  private boolean isFreed(String name, Address holder) {
    return of(holder).filter(Label::retired).isPresent()
        && !name.equalsIgnoreCase(holder.toString());
  }

  /** Also by the name that it was configured with, if it has another now. */
  public Optional<Address> resolve(String name) {
    return directory.resolve(name);
  }

  public Optional<Label> of(Address node) {
    return directory.label(node);
  }

  /** A bridge of this process shares the directory, and may have applied the label already. */
  synchronized void onBroker(Label label) {
    directory.apply(label);
    save();
  }

  private boolean save() {
    List<Label> labels = directory.labels();
    return labels.isEmpty() || file.save(new Content(Json.VERSION, labels));
  }

  Optional<Problem> problem() {
    return file.problem();
  }
}
