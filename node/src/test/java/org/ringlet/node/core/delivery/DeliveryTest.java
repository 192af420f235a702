package org.ringlet.node.core.delivery;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.HandClock;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.wire.Age;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

class DeliveryTest {
  private static final int ORIGIN = 60;

  @ParameterizedTest(name = "{1} s old after {2} hops, at a node that is up for {0} s")
  @CsvSource({"130, 128, 3, MAYBE_DUPLICATE", "150, 128, 3, DELIVERED", "2, 1, 10, DELIVERED"})
  void anAgeThatRoundingMayHaveShortenedCountsAsFromBeforeTheRestart(
      int uptimeS, int ageS, int hops, Outcome expected) {
    HandClock clock = new HandClock();
    Context context = clock.context(50, 1);
    Delivery delivery = new Delivery(context, port -> datagram -> {});
    clock.nowUs += uptimeS * Pace.SECOND_US;
    context.timers.readClock();
    WireWriter bytes = new WireWriter().i32(ORIGIN).u8(Mesh.FIRST_USER_PORT);
    bytes.u8(Age.encode(7 * Pace.MINUTE_US)).u24(1).u8(Age.encode(ageS * Pace.SECOND_US));
    Packet packet = Packet.read(context, new WireReader(bytes.toBytes()), 0, null);

    packet.doubtAge(hops);

    assertEquals(expected, delivery.deliver(packet));
  }
}
