package org.ringlet.node.command;

import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.ringlet.node.capture.LiveCapture;
import org.ringlet.node.cli.TopLevelCommand;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.core.base.Role;
import org.ringlet.node.daemon.RunningNode;
import org.ringlet.node.daemon.RunningNode.WithoutRadio;
import org.ringlet.node.daemon.Wakes;
import org.ringlet.node.daemon.Watchdog;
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

  @Override
  public Integer call() throws IOException, InterruptedException {
    NodeSettings settings = NodeSettings.read(config.folder().configFile());
    if (checkOnly) {
      settings.names();
      return 0;
    }
    Watchdog watchdog = Watchdog.start();
    RunningNode first =
        RunningNode.start(settings, waitForRadio ? WithoutRadio.WAIT : WithoutRadio.FAIL, capture);
    AtomicReference<RunningNode> node = new AtomicReference<>(first);
    Supplier<RunningNode> current = () -> Objects.requireNonNull(node.get());
    watchdog.watch("the node", () -> current.get().isAlive());
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(current.get()), "node shutdown"));
    if (settings.gateway()) {
      Logger.warn("This is a gateway's file, and only 'ringlet gateway' passes readings on");
    }
    Logger.info(
        "Node {} ({}) of {} is ready", settings.name(), settings.address(), settings.network());
    while (settings.role() == Role.SLEEPING_LEAF) {
      Wakes.finish(current.get(), settings.leaf().orElseThrow());
      settings = NodeSettings.read(config.folder().configFile());
      node.set(RunningNode.start(settings, WithoutRadio.WAIT, capture));
    }
    new CountDownLatch(1).await();
    return 0;
  }

  /** A signal is the normal way to end a daemon, so it gives status 0 and not Java's 143. */
  private static void stop(RunningNode node) {
    node.close();
    Logger.info("Node {} has stopped", node.settings().name());
    Runtime.getRuntime().halt(0);
  }
}
