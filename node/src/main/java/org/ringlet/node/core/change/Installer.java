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
        public InstallStatus status(ChangeKind kind, int number, byte[] label) {
          return InstallStatus.refused("it is not run by 'ringlet node' or 'ringlet gateway'");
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
   * {@link InstallStatus#WAITING} if it wants the content. {@link InstallStatus.Stage#ON_TRIAL}
   * only once the node is running under the order.
   */
  InstallStatus status(ChangeKind kind, int number, byte[] label);

  /**
   * Checks the content and restarts the node under it, or else refuses it. It may be too busy for
   * either, and is called again for as long as it wants the content. Settings that take the node
   * off a channel only make it {@link InstallStatus.Stage#READY}.
   *
   * @param trial how long the node may then take to reach a gateway
   */
  void install(ChangeKind kind, int number, byte[] label, byte[] content, Duration trial);

  /** Ends the trial: the node has had an authenticated exchange with a gateway. */
  void keep(ChangeKind kind);

  /**
   * Restarts the node under the settings that are ready, unless it is too busy. Any later restart
   * leaves it on the old channel and ready again, unless they have been kept.
   *
   * @param limit after which it goes back even if the node hangs
   */
  default void move(int number, Duration limit) {
    throw cannotMove();
  }

  /** Restarts a node that has moved on its old channel. */
  default void goBack() {
    throw cannotMove();
  }

  /** Gives up the settings that are ready. */
  default void callOff(int number) {
    throw cannotMove();
  }

  /** The three methods of a move are called only on an installer that has reported READY. */
  private static UnsupportedOperationException cannotMove() {
    return new UnsupportedOperationException("this installer changes no channel");
  }
}
