package org.ringlet.gateway;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.backup.BackupCommand;
import org.ringlet.gateway.backup.RestoreCommand;
import org.ringlet.gateway.bridge.Bridge;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.GatewayTables;
import org.ringlet.gateway.store.TileFile;
import org.ringlet.gateway.twin.ExportCommand;
import org.ringlet.node.capture.LiveCapture;
import org.ringlet.node.cli.TopLevelCommand;
import org.ringlet.node.command.ConfigOption;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.daemon.RunningNode;
import org.ringlet.node.daemon.Supervisor;
import org.ringlet.node.daemon.Watchdog;
import org.ringlet.node.install.BoardInstaller;
import org.ringlet.node.install.SettingsOrder;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;
import org.tinylog.Logger;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code ringlet gateway}. */
@Command(
    name = "gateway",
    description = "Runs a gateway: its node, the bridge to MQTT, the collector and the dashboard.",
    subcommands = {ExportCommand.class, BackupCommand.class, RestoreCommand.class},
    sortOptions = false)
public final class GatewayCommand implements TopLevelCommand, Callable<Integer> {
  enum Part {
    BRIDGE,
    COLLECTOR
  }

  @Mixin ConfigOption configOption = new ConfigOption();

  @Option(
      names = "--only",
      paramLabel = "PART",
      description =
          "'bridge': the node, the bridge and the CoAP proxy. 'collector': the store and the dashboard, with no radio.")
  @Nullable Part only;

  @Option(names = "--check", description = "Check the configuration, and start nothing.")
  boolean checkOnly;

  @Mixin LiveCapture.Options capture = new LiveCapture.Options();

  @Override
  public Integer call() throws IOException, InterruptedException {
    NodeFolder board = configOption.folder();
    if (checkOnly) {
      Path tiles = read(board).config.baseMap().mbtiles();
      if (tiles != null) {
        warnUnlessReadable(new TileFile(tiles));
      }
      SettingsOrder.warnIfSetAside(board);
      return 0;
    }
    try (Shutdown shutdown = new Shutdown();
        Watchdog watchdog = Watchdog.start()) {
      CompletableFuture<Void> stop = new CompletableFuture<>();
      shutdown.onSignal(() -> stop.complete(null));
      if (only == Part.COLLECTOR) {
        run(read(board), watchdog, null, stop);
      } else {
        Supervisor.supervise(
            board,
            (folder, installer) -> {
              run(read(folder), watchdog, installer, stop);
              if (stop.isDone()) {
                installer.restart().obtrudeValue(BoardInstaller.Restart.PROCESS);
              }
            });
      }
    }
    return 0;
  }

  /** The gateway runs without its base map, so this is no reason to refuse the configuration. */
  private static void warnUnlessReadable(TileFile tiles) {
    try {
      tiles.summary();
    } catch (IOException e) {
      Logger.warn("The map will have no background: {}", e.getMessage());
    }
  }

  /** The node is null for a collector alone. */
  private record Settings(@Nullable NodeSettings node, GatewayConfig config) {}

  private Settings read(NodeFolder folder) throws IOException {
    TomlSection toml = NodeFolder.readVersioned(folder.configFile());
    NodeSettings node = only == Part.COLLECTOR ? null : nodeSettings(folder, toml);
    if (node == null) {
      toml.allowOnly(
          Stream.concat(NodeSettings.KEYS.stream(), GatewayTables.TABLES.stream())
              .toArray(String[]::new));
    }
    GatewayConfig config = GatewayTables.read(toml, folder);
    return new Settings(node, node == null ? config : config.onRadio(GatewayTables.loraOf(node)));
  }

  private static NodeSettings nodeSettings(NodeFolder folder, TomlSection toml) throws IOException {
    if (!toml.has("name") && !toml.has("address")) {
      throw toml.error(
          "this file describes no node; 'ringlet provision' writes one that does, and '--only collector' needs none");
    }
    return NodeSettings.readGateway(folder, GatewayTables.TABLES.toArray(String[]::new));
  }

  /** A radio that is missing must not take the dashboard with it, so the node waits for one. */
  private void run(
      Settings read,
      Watchdog watchdog,
      @Nullable BoardInstaller installer,
      CompletableFuture<?> stop)
      throws IOException {
    NodeSettings settings = read.node;
    GatewayConfig config = read.config;
    try (RunningNode node =
            settings == null
                ? null
                : RunningNode.start(settings, RunningNode.WithoutRadio.WAIT, capture, installer);
        Gateway gateway = new Gateway(config)) {
      watchdog.watch("the gateway", gateway::isAlive);
      if (node != null) {
        watchdog.watch("the node", node::isAlive);
        Bridge bridge =
            gateway.bridge(
                node.mesh(), node.services().coap(), node::setWaitingFor, node.groupCommit());
        bridge.reportRevoked(node::revoked);
        node.callGroupsThrough(bridge.downlink());
        gateway.proxy(bridge.downlink(), bridge);
      }
      // After the bridge, since salvaging a large history takes long.
      if (only != Part.BRIDGE) {
        gateway.collect(null, node == null ? null : node.core());
      }
      gateway.addresses().forEach((service, url) -> Logger.info("{}: {}", service, url));
      Logger.info("The gateway of {} is ready", Spelling.printable(config.network()));
      if (installer == null) {
        stop.join();
      } else {
        installer.onReady();
        CompletableFuture.anyOf(stop, installer.restart()).join();
      }
    }
  }
}
