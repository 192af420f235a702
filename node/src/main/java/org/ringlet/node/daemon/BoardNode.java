package org.ringlet.node.daemon;

import java.io.IOException;
import java.nio.file.Path;
import org.ringlet.hal.PublicApi;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.core.base.Role;
import org.ringlet.node.text.BadInputException;

/**
 * A node inside your own program. It does all that {@code ringlet node} does, on daemon threads, so
 * the program decides how long it runs.
 */
@PublicApi
public final class BoardNode implements AutoCloseable {
  private final RunningNode node;

  private BoardNode(RunningNode node) {
    this.node = node;
  }

  /**
   * Starts the node that a {@code node.toml} describes.
   *
   * @throws IOException with a message for the owner, if the file is wrong or no radio starts
   */
  public static BoardNode start(Path configFile) throws IOException {
    try {
      NodeSettings settings = NodeSettings.read(configFile);
      if (settings.role() == Role.SLEEPING_LEAF) {
        throw settings.toml().get("leaf").error("has wakes_every, which needs 'ringlet node'");
      }
      return new BoardNode(RunningNode.start(settings));
    } catch (BadInputException wrong) {
      throw new IOException(wrong.getMessage(), wrong);
    }
  }

  public Mesh mesh() {
    return node.mesh();
  }

  /**
   * The address of a node that the folder's names files list.
   *
   * @throws IOException if they do not list it
   */
  public Address addressOf(String name) throws IOException {
    try {
      return node.settings().names().resolve(name);
    } catch (BadInputException unknown) {
      throw new IOException(unknown.getMessage(), unknown);
    }
  }

  /** Puts the outputs in their safe state and releases the radios. */
  @Override
  public void close() {
    node.close();
  }

  @Override
  public String toString() {
    return mesh().toString();
  }
}
