package org.ringlet.sim.topology;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GeneratorsTest {
  @Test
  void aGridIsNumberedRowByRow() {
    Topology grid = Generators.grid(3, 2);
    assertEquals(7, grid.pairCount());
    assertEquals(List.of(1.0, 1.0, 0.0), List.of(grid.pdr(0, 1), grid.pdr(3, 0), grid.pdr(2, 3)));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void aRandomGraphIsConnectedAndFollowsItsSeed(long seed) {
    Topology random = Generators.random(500, seed);
    assertEquals(1, new UsableLinks(random).components().size());
    assertEquals(10, random.links().size() / 500.0, 0.1);
    assertEquals(random, Generators.random(500, seed));
    assertNotEquals(random, Generators.random(500, seed + 1));
  }

  @Test
  void pathLossGrowsWithDistanceAndShadowingIsSymmetric() {
    Site here = Site.named("a").at(new Position(0, 0));
    Site there = Site.named("b").at(new Position(600, 800));
    PathLoss plain = new PathLoss(Propagation.of(868e6, 3, 30, 0), 10, -110, 1);
    assertEquals(-110, plain.receivedDbm(here, there), 1e-9);
    assertEquals(
        List.of(0.0, 0.5, 1.0), List.of(plain.pdr(-113), plain.pdr(-110), plain.pdr(-107)));
    PathLoss shaded = new PathLoss(Propagation.of(868e6, 3, 30, 6), 10, -110, 1);
    assertEquals(shaded.receivedDbm(here, there), shaded.receivedDbm(there, here));
    assertNotEquals(shaded.receivedDbm(here, there), shaded.receivedDbm(here, there.renamed("c")));
  }
}
