package org.ringlet.node.install;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.change.InstallStatus.Stage;

class SlotsTest {
  @TempDir Path state;
  private Slots slots;

  @BeforeEach
  void keepOneOrderAndOfferTheNext() throws IOException {
    slots = new Slots(state, ChangeKind.SETTINGS);
    offer(1);
    slots.beginTrial();
    slots.keep(1);
    offer(2);
  }

  private void offer(int number) throws IOException {
    slots.prepare(number);
    slots.offer(number, Duration.ofSeconds(75));
  }

  private Path mark(String name) {
    return state.resolve("settings").resolve(name);
  }

  @Test
  void aTrialThatIsCutShortLeavesTheFormerSlot() throws IOException {
    slots.beginTrial();
    assertEquals(2, slots.trying());
    assertEquals(Optional.empty(), slots.outcome(2));
    slots.beginTrial();
    assertEquals(0, slots.trying());
    assertEquals(1, slots.kept());
    assertEquals(Stage.ROLLED_BACK, slots.outcome(2).orElseThrow().stage());
    offer(3);
    assertTrue(Files.exists(slots.slot(1)) && Files.notExists(slots.slot(2)));
  }

  @Test
  void aPowerCutBetweenTwoMarksLosesNoVerdict() throws IOException {
    byte[] offered = Files.readAllBytes(mark("offered"));
    slots.beginTrial();
    Files.write(mark("offered"), offered);
    slots.beginTrial();
    assertEquals(2, slots.trying());

    slots.keep(2);
    Files.write(mark("trying"), offered);
    slots.beginTrial();
    assertEquals(Stage.KEPT, slots.outcome(2).orElseThrow().stage());
    assertEquals(Stage.REFUSED, slots.outcome(1).orElseThrow().stage());
  }

  @Test
  void unpackingIsNotTriedForEver() throws IOException {
    for (int i = 0; i < 3; i++) {
      slots.prepare(3);
    }
    assertThrows(IOException.class, () -> slots.prepare(3));
    assertTrue(Files.exists(slots.prepare(4)));
  }

  @Test
  void aDamagedMarkNamesNoSlot() throws IOException {
    Files.write(mark("kept"), new byte[4096]);
    assertEquals(0, slots.kept());
  }
}
