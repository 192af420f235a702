package org.ringlet.node.command;

import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.capture.LiveCapture;
import org.ringlet.node.cli.TopLevelCommand;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.core.base.Role;
import org.ringlet.node.daemon.RunningNode;
import org.ringlet.node.daemon.RunningNode.WithoutRadio;
import org.ringlet.node.daemon.Supervisor;
import org.ringlet.node.daemon.Wakes;
import org.ringlet.node.daemon.Watchdog;
import org.ringlet.node.install.BoardInstaller;
import org.ringlet.node.install.SettingsOrder;
import org.tinylog.Logger;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "node", description = "Run a node until it is stopped.")
public final class NodeCommand implements TopLevelCommand, Callable<Integer> {
  @Mixin private ConfigOption config = new ConfigOption();

  @Option(
      names = "--wait-for-radio",
      description = "If no radio starts, keep trying and keep sampling, instead of ending.")
  private boolean waitForRadio;

  @Option(names = "--check", description = "Check the configuration, and touch no device.")
  private boolean checkOnly;

  @Mixin private LiveCapture.Options capture = new LiveCapture.Options();

  private volatile @Nullable RunningNode node;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (checkOnly) {
      NodeSettings.read(config.folder()).names();
      SettingsOrder.warnIfSetAside(config.folder());
      return 0;
    }
    Watchdog.start().watch("the node", () -> node == null || node.isAlive());
    Supervisor.supervise(config.folder(), this::run);
    return 0;
  }

  private void run(NodeFolder folder, BoardInstaller installer)
      throws IOException, InterruptedException {
    NodeSettings settings = NodeSettings.read(folder);
    boolean first = node == null;
    // On trial, a radio that does not start is a reason to go back.
    boolean waits = (waitForRadio || !first) && installer.settingsTrial().isEmpty();
    try (RunningNode started =
        RunningNode.start(
            settings, waits ? WithoutRadio.WAIT : WithoutRadio.FAIL, capture, installer)) {
      node = started;
      installer.onReady();
      if (first) {
        Runtime.getRuntime()
            .addShutdownHook(new Thread(() -> stop(Objects.requireNonNull(node)), "node shutdown"));
      }
      if (settings.gateway()) {
        Logger.warn("This is a gateway's file, and only 'ringlet gateway' passes readings on");
      }
      boolean sleeps = settings.role() == Role.SLEEPING_LEAF;
      if (first || !sleeps) {
        Logger.info(
            "Node {} ({}) of {} is ready", settings.name(), settings.address(), settings.network());
      }
      if (sleeps) {
        Wakes.finish(started, settings.leaf().orElseThrow(), installer);
      } else {
        installer.restart().join();
      }
    }
  }

  /** A signal is the normal way to end a daemon, so it gives status 0 and not Java's 143. */
  private static void stop(RunningNode node) {
    node.close();
    Logger.info("Node {} has stopped", node.settings().name());
    Runtime.getRuntime().halt(0);
  }
}
