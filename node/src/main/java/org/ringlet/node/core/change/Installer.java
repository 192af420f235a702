package org.ringlet.node.core.change;

import java.time.Duration;

/**
 * Puts orders into effect on a board, and goes back from those that fail. It is called under the
 * node's lock, so it does slow work elsewhere. It remembers across restarts what it has done.
 */
public interface Installer {
  /** For a node that is part of another program, which owns its settings. */
  Installer NONE =
      new Installer() {
        @Override
        public Standing standing(ChangeKind kind, int number, byte[] label) {
          return Standing.refused("it is not run by 'ringlet node' or 'ringlet gateway'");
        }

        @Override
        public void install(
            ChangeKind kind, int number, byte[] label, byte[] content, Duration trial) {
          throw new IllegalStateException("it has refused");
        }

        @Override
        public void keep(ChangeKind kind) {
          throw new IllegalStateException("nothing is on trial");
        }
      };

  /**
   * {@link Standing#WAITING} if it wants the content. {@link Standing.Stage#ON_TRIAL} only once the
   * node is running under the order.
   */
  Standing standing(ChangeKind kind, int number, byte[] label);

  /**
   * Checks the content and restarts the node under it, or else refuses it. It may be too busy for
   * either, and is called again for as long as it wants the content.
   *
   * @param trial how long the node may then take to reach a gateway
   */
  void install(ChangeKind kind, int number, byte[] label, byte[] content, Duration trial);

  /** Ends the trial: the node has had an authenticated exchange with a gateway. */
  void keep(ChangeKind kind);
}
