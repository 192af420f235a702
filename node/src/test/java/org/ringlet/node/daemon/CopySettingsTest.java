package org.ringlet.node.daemon;

import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.ringlet.node.daemon.Desk.assertHas;

import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.node.text.BadInputException;

class CopySettingsTest {
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {"'.'", "'..'", "'state'", "'plugins'", "'files'\nmax_size = '2 GB'"})
  void aFolderThatExposesTheNodeOrAWrongSizeIsRefused(String folder) throws Exception {
    try (Desk desk = new Desk(directory, "--node a")) {
      desk.append("a", "\n[copy]\nfolder = " + folder);
      assertHas(
          String.valueOf(
              assertThrows(BadInputException.class, () -> desk.settings("a")).getMessage()),
          "copy.");
    }
  }
}
