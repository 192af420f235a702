package org.ringlet.hal;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileStorageTest {
  @TempDir Path root;

  @Test
  void writesOutliveTheProcess() throws IOException {
    Storage storage = FileStorage.open(root.resolve("a/b"));
    assertArrayEquals(new byte[0], storage.read("log"));
    storage.append("log", new byte[] {1});
    storage.append("log", new byte[] {2});
    storage.replace("state", new byte[] {3, 3, 3});
    storage.replace("state", new byte[] {4});
    Storage reopened = FileStorage.open(root.resolve("a/b"));
    assertArrayEquals(new byte[] {1, 2}, reopened.read("log"));
    assertArrayEquals(new byte[] {4}, reopened.read("state"));
  }

  @Test
  void aDraftLeftByPowerLossIsIgnored() throws IOException {
    Storage storage = FileStorage.open(root);
    storage.replace("state", new byte[] {1});
    Files.write(root.resolve("state.new"), new byte[] {9, 9, 9});
    assertArrayEquals(new byte[] {1}, storage.read("state"));
    storage.replace("state", new byte[] {2});
    assertArrayEquals(new byte[] {2}, storage.read("state"));
  }

  @Test
  void onlyTheOwnerHasAccess() throws IOException {
    Files.setPosixFilePermissions(root, PosixFilePermissions.fromString("rwxr-xr-x"));
    FileStorage.open(root).append("log", new byte[1]);
    assertEquals("rwx------", PosixFilePermissions.toString(Files.getPosixFilePermissions(root)));
    assertEquals(
        "rw-------",
        PosixFilePermissions.toString(Files.getPosixFilePermissions(root.resolve("log"))));
  }

  @Test
  void refusesAPathAsANameAndAFileAsADirectory() throws IOException {
    Storage storage = FileStorage.open(root);
    assertThrows(IllegalArgumentException.class, () -> storage.read("../log"));
    Path file = Files.createFile(root.resolve("file"));
    assertTrue(
        assertThrows(IOException.class, () -> FileStorage.open(file))
            .getMessage()
            .contains("must be a directory"));
  }
}
