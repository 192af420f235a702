package org.ringlet.node.install;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.core.change.ChangeFile;
import org.ringlet.node.text.BadInputException;

class SoftwareOrderTest {
  @TempDir Path folder;

  private Path jar(String version, String name, Map<String, byte[]> entries) throws IOException {
    Path jars = Files.createDirectories(folder.resolve(version));
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(jars.resolve(name)))) {
      for (Map.Entry<String, byte[]> entry : entries.entrySet()) {
        out.putNextEntry(new ZipEntry(entry.getKey()));
        out.write(entry.getValue());
      }
    }
    return jars;
  }

  private static byte[] noise(int seed) {
    byte[] bytes = new byte[20_000];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  @Test
  void onlyWhatHasChangedTravelsThoughTheJarHasANewName() throws IOException {
    byte[] mended = noise(1);
    mended[9000]++;
    jar("old", "gone-1.jar", Map.of("X", noise(4)));
    Path old = jar("old", "app-1.0.jar", Map.of("A", noise(1), "B", noise(2), "C", noise(3)));
    jar("new", "added-1.jar", Map.of("dir/", new byte[0], "dir/Y", new byte[9]));
    Path next = jar("new", "app-1.1.jar", Map.of("A", mended, "B", noise(2), "D", new byte[0]));
    ChangeFile.Content delta = SoftwareOrder.pack(old, next, List.of());
    assertTrue(delta.bytes().length < 500, "" + delta.bytes().length);

    Path slot = Files.createDirectory(folder.resolve("slot"));
    SoftwareOrder.unpack(old, delta.label(), delta.bytes(), slot);
    assertEquals(2, NodeFolder.list(slot, "*.jar").size());
    try (ZipFile made = new ZipFile(slot.resolve("app-1.1.jar").toFile())) {
      assertEquals(Set.of("A", "B", "D"), JarDelta.entries(made).keySet());
      assertArrayEquals(mended, made.getInputStream(made.getEntry("A")).readAllBytes());
    }

    Path other = jar("other", "app-1.0.jar", Map.of("A", noise(5), "B", noise(2)));
    assertThrows(
        IOException.class, () -> SoftwareOrder.unpack(other, delta.label(), delta.bytes(), slot));
    assertThrows(BadInputException.class, () -> SoftwareOrder.pack(old, old, List.of()));
  }
}
