package org.ringlet.node.core.paths;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.link.ScriptedLinks;
import org.ringlet.node.core.link.Sections;
import org.ringlet.node.core.wire.WireWriter;

class ShortestPathsTest {
  private static final int NO_LABEL = 255;

  @Test
  void anIsolatedNeighbourHearsOfANewWayThoughEveryBeaconIsLost() {
    ScriptedLinks links = new ScriptedLinks(50, ScriptedLinks.SLOW);
    ShortestPaths.toGateways(links.node.context, links.node.link);
    ScriptedLinks.Peer below = links.connect(70);
    ScriptedLinks.Peer above = links.connect(60);
    WireWriter isolated =
        new WireWriter().u8(Rules.Status.ISOLATED.ordinal()).u16(0).u8(NO_LABEL).u8(0);
    below.set(Sections.PATHS, isolated).poll();
    links.node.loses = purpose -> purpose == Purpose.BEACON;

    above.setDistance(16, Addresses.NONE).poll();
    links.pass(2 * links.node.context.pace.beaconGraceUs());

    assertEquals(Rules.Status.CORRECT.ordinal(), below.heard(Sections.PATHS).u8() & 0x3);
  }
}
