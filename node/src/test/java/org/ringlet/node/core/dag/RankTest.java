package org.ringlet.node.core.dag;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

class RankTest {
  @Test
  void aSuccessorMustRankHigherAndNotBeDeep() {
    Rank own = new Rank(10, 3);
    assertTrue(own.mayFollow(new Rank(9, Rank.LIMIT - 1)));
    assertFalse(own.mayFollow(new Rank(10, 1)));
    assertFalse(own.mayFollow(new Rank(1, Rank.LIMIT)));
    assertFalse(Rank.DETACHED.mayFollow(Rank.DETACHED));
    assertTrue(Rank.DETACHED.mayFollow(own));
  }

  @Test
  void reachingLAtTheSameLevelIsAFallInRank() {
    Rank shallow = new Rank(10, Rank.LIMIT - 1);
    Rank deep = new Rank(10, Rank.LIMIT);
    assertFalse(shallow.isAtMost(deep));
    assertTrue(deep.isAtMost(shallow));
  }
}
