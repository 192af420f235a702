package org.ringlet.node.provision;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.node.daemon.Desk;

/** What the commands say, and keep to themselves. */
class MessagesTest {
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "password = hunter22",
        "pasword = 'hunter22",
        "psk = 1hunter22",
        "hunter22",
        "password: hunter22",
        "[password = hunter22]",
        "gateway = 'mqtt://farm:hunter22@host'"
      })
  void anErrorRepeatsNoSecret(String line) throws IOException {
    try (Desk desk = new Desk(directory, "--node a")) {
      Files.writeString(desk.config("a"), line + "\n" + Files.readString(desk.config("a")));
      Desk.Result check = desk.ask("a", "node --check");
      assertEquals(2, check.status());
      Desk.assertHas(check.err(), "line 1");
      assertFalse(check.err().contains("unter"), check.err());
      Desk.Result doctor = desk.ask("a", "doctor");
      assertFalse((doctor.out() + doctor.err()).contains("unter"), doctor.toString());
    }
  }

  @Test
  void aRotationNamesTheNodesWhoseFoldersAreGone(@TempDir Path card) throws IOException {
    Desk.provision(directory, "--gateway barn --node pond");
    Files.move(directory.resolve("pond"), card.resolve("pond"));
    String printed = Desk.provision(directory, "--rotate-key add").out();
    Desk.assertHas(printed, "NOT WRITTEN for pond:");
    assertFalse(printed.contains("each node's folder"), printed);
  }
}
