package org.ringlet.node.install;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.core.change.ChangeFile;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.change.InstallStatus;
import org.ringlet.node.core.change.InstallStatus.Stage;
import org.ringlet.node.daemon.Desk;

/** Each {@link #boot} is a start of the daemon's node, after a restart or a power cut. */
class BoardInstallerTest {
  private static final ChangeKind KIND = ChangeKind.SETTINGS;
  private static final Duration TRIAL = Duration.ofMinutes(1);
  private static final ChangeFile.Content TO_SF9 = new Retuning(0, 9).pack(List.of());

  @TempDir Path directory;
  private BoardInstaller installer;
  private NodeSettings running;

  @BeforeEach
  void provision() throws Exception {
    Desk.provision(directory, "--gateway gw --node a --hat meshadv-mini --region EU868");
    Files.createDirectory(directory.resolve("a/state"));
    boot();
  }

  private void boot() throws IOException {
    installer = new BoardInstaller(NodeFolder.of(directory.resolve("a")));
    running = NodeSettings.read(installer.folder());
    installer.setRunning(running);
    installer.onReady();
  }

  private void install(int number, ChangeFile.Content content) throws InterruptedException {
    installer.install(KIND, number, content.label(), content.bytes(), TRIAL);
    installer.settle();
  }

  private void assertAt(Stage stage, int spreadingFactor) {
    assertEquals(stage, installer.status(KIND, 1, TO_SF9.label()).stage());
    assertEquals(
        spreadingFactor,
        running.radios().get(0).modem().orElseThrow().modulation().spreadingFactor());
  }

  @Test
  void aNewChannelWaitsAndIsTriedUntilItIsKept() throws Exception {
    install(1, TO_SF9);
    assertFalse(installer.restart().isDone());
    for (int tries = 0; tries < 2; tries++) {
      boot();
      assertAt(Stage.READY, 7);
      installer.move(1, TRIAL);
      boot();
      assertAt(Stage.MOVED, 9);
    }
    installer.keep(KIND);
    assertAt(Stage.KEPT, 9);
    boot();
    assertAt(Stage.KEPT, 9);
    assertEquals(Stage.KEPT, installer.status(KIND, 2, TO_SF9.label()).stage(), "nothing to do");
  }

  @Test
  void aNameThatIsAddedOnTheBoardCountsBesideThoseOfAnOrder() throws Exception {
    install(1, TO_SF9);
    installer.move(1, TRIAL);
    boot();
    installer.keep(KIND);
    Desk.provision(directory, "--node extra");
    Files.copy(directory.resolve("gw/names-extra.toml"), directory.resolve("a/names-extra.toml"));
    boot();
    assertAt(Stage.KEPT, 9);
    assertTrue(
        running.names().named("extra").isPresent() && running.names().named("gw").isPresent());
  }

  @Test
  void aMoveThatIsCalledOffLeavesTheOldChannel() throws Exception {
    install(1, TO_SF9);
    installer.move(1, TRIAL);
    boot();
    installer.goBack();
    boot();
    installer.callOff(1);
    boot();
    assertAt(Stage.ROLLED_BACK, 7);
  }

  @Test
  void theNodeRefusesAChannelThatItsRegionForbids() throws Exception {
    ChangeFile.Content illegal = new Retuning(915_000_000, 0).pack(List.of());
    install(1, illegal);
    boot();
    InstallStatus status = installer.status(KIND, 1, illegal.label());
    assertEquals(Stage.REFUSED, status.stage());
    assertTrue(status.reason().contains("sub-band"), status.reason());
  }

  @Test
  void aFolderThatIsBroughtByHandGoesBeforeAMove() throws Exception {
    install(1, TO_SF9);
    Desk.ringlet(
        "order " + directory + " radio --spreading-factor 9 --out", directory.resolve("o"));
    boot();
    assertAt(Stage.KEPT, 9);
  }
}
