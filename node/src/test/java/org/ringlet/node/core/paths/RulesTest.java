package org.ringlet.node.core.paths;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.ringlet.node.core.paths.Rules.State;
import org.ringlet.node.core.paths.Rules.Status;
import org.ringlet.node.core.paths.Rules.View;

class RulesTest {
  private static View neighbour(int id, Status status, long distance) {
    return new View(id, status, distance, 2, 0);
  }

  private static View child(Status status) {
    return new View(9, status, 12, 2, 2);
  }

  @Test
  void correctionTakesTheNearestCorrectNeighbour() {
    List<View> views =
        List.of(
            neighbour(1, Status.CORRECT, 8),
            neighbour(2, Status.CORRECT, 3),
            neighbour(3, Status.BROADCAST, 0));
    assertEquals(
        new State(Status.CORRECT, 5, 2), Rules.step(new State(Status.CORRECT, 10, 1), views));
  }

  @Test
  void anErrorIsBroadcastBelowALostParentADearerOneOrOneInError() {
    State self = new State(Status.CORRECT, 10, 1);
    State broadcasting = new State(Status.BROADCAST, 10, 1);
    assertEquals(broadcasting, Rules.step(self, List.of()));
    assertEquals(broadcasting, Rules.step(self, List.of(neighbour(1, Status.CORRECT, 9))));
    assertEquals(broadcasting, Rules.step(self, List.of(neighbour(1, Status.BROADCAST, 8))));
    assertSame(self, Rules.step(self, List.of(neighbour(1, Status.CORRECT, 8))));
  }

  @Test
  void feedbackWaitsForEveryChild() {
    State self = new State(Status.BROADCAST, 10, 1);
    assertSame(self, Rules.step(self, List.of(child(Status.BROADCAST))));
    assertEquals(Status.FEEDBACK, Rules.step(self, List.of(child(Status.FEEDBACK))).status());
  }

  @Test
  void aFrozenTreeIsResetFromItsRootDown() {
    State self = new State(Status.FEEDBACK, 10, 1);
    View way = neighbour(2, Status.CORRECT, 30);
    assertSame(self, Rules.step(self, List.of(neighbour(1, Status.FEEDBACK, 8), way)));
    assertEquals(State.ISOLATED, Rules.step(self, List.of(neighbour(1, Status.ISOLATED, 8))));
    assertEquals(new State(Status.CORRECT, 32, 2), Rules.step(self, List.of(way)));
    assertEquals(new State(Status.CORRECT, 32, 2), Rules.step(State.ISOLATED, List.of(way)));
  }
}
