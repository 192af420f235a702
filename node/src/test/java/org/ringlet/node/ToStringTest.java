package org.ringlet.node;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Reading;
import org.ringlet.node.api.Trace;
import org.ringlet.node.coap.CoapCall;

class ToStringTest {
  private static final Address BARN = Address.parse("9f3a01c2");

  @Test
  void theApisValuesCanBeReadInALogAndShowNoPayload() {
    Datagram datagram = new Datagram(BARN, 16, new byte[3], Optional.of("valves"), true);
    Trace.Hop hop = new Trace.Hop(BARN, new Address(7), 4);
    assertEquals(
        List.of(
            "reading 5 of stream 9, at least 60 s old: 3 bytes from 9f3a01c2 to port 16 of group valves, proven",
            "UNREACHABLE after 2000 ms over [], broken at 9f3a01c2 -> 00000007 (cost 4)",
            "PUT /outputs/pump with 2 bytes",
            "temperature 21.5 Cel"),
        Stream.of(
                new Reading(datagram, 9, 5, Duration.ofMinutes(1), true),
                new Trace(Outcome.UNREACHABLE, List.of(), Optional.of(hop), Duration.ofSeconds(2)),
                CoapCall.put("/outputs/pump", "on"),
                new Measurement("temperature", 21.5, "Cel"))
            .map(Object::toString)
            .toList());
  }
}
